import { excerpt, type DescribeOmission } from '../read/excerpt';
import { ReadCursor } from '../read/readCursor';
import type { OutputPort } from './port';

/** Gives the text that has appeared since it was last called, prompts included. It takes nothing from an agent. */
export type TextFeed = (maxBytes: number) => string;

export function openTextFeed(port: OutputPort, describeOmission: DescribeOmission): TextFeed {
  const cursor = new ReadCursor(port.screen);
  cursor.skipAll();
  return (maxBytes) => {
    const lines = port.screen.lines();
    const end = port.readableEnd(lines);
    const { text } = excerpt(cursor, lines, end, maxBytes, describeOmission);
    cursor.advance(lines, end);
    return text;
  };
}
