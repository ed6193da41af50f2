import * as z from 'zod';
import { drawPicture } from '../../picture/picture';
import { fitScreen } from '../../terminal';
import { jsonBytes } from '../../text/budget';
import { checkControl } from '../approval/gate';
import { checkPictureSize, RESULT_BYTES } from '../limits';
import { swapShownScreen } from '../registry/managedTerminal';
import { renderHighlights } from '../result/screenChanges';
import { takeNotes } from '../result/notes';
import { ending, highlights, id, maxBytes, notes, size, status } from './schemas';
import { defineTool } from '../tool';
import { describeState } from '../result/wording';

/** How long a program that is not known to be done gets to redraw itself at a new size. */
const REDRAW_MS = 400;

/** Room for the heading and the fields beside the screen. */
const FRAME_BYTES = 300;

export const screen = defineTool({
  title: 'Show the screen',
  description:
    "The terminal's screen as the person sees it, with the cursor and what is highlighted, such as a menu's " +
    'selection. cols and rows resize it first.',
  input: z.strictObject({
    id,
    ...size,
    image: z.boolean().optional().describe('Also a picture, for colours and layout'),
    maxBytes,
  }),
  output: z.object({
    id,
    ...status,
    ...ending,
    screen: z.string(),
    cols: z.int(),
    rows: z.int(),
    cursor: z.object({ row: z.int(), col: z.int(), visible: z.boolean() }).describe('Counted from 1'),
    highlights,
    image: z.string().optional().describe('A PNG, in base64'),
    notes,
  }),
  changes: 'display',

  async run(call, { id, cols, rows, image, maxBytes = RESULT_BYTES.default }) {
    const managed = call.registry.get(id);
    const { terminal } = managed;
    const wanted = { cols: cols ?? terminal.info.size.cols, rows: rows ?? terminal.info.size.rows };
    if (image) checkPictureSize(wanted);
    if (cols !== undefined || rows !== undefined) {
      checkControl(call, managed);
      managed.fixedSize = true;
      terminal.resize(wanted);
      await terminal.untilSettled({ at: performance.now() + REDRAW_MS, signal: call.signal });
    }
    const { text, size, cursor, highlights } = terminal.screen();
    const { lastKnownStatus, ending } = terminal.info;
    const { settings, folders } = call.registry;
    const picture = image ? await drawPicture(terminal.cells(settings.theme), folders.dist ?? __dirname) : undefined;
    const extras = { highlights, ...takeNotes(call, maxBytes) };
    while (highlights.length > 0 && jsonBytes(JSON.stringify(extras)) > maxBytes / 4) highlights.pop();
    const screen = fitScreen(text, maxBytes - FRAME_BYTES - jsonBytes(JSON.stringify(extras)));
    swapShownScreen(managed, call.caller, screen === text ? { text, size, cursor, highlights } : undefined);
    return {
      id,
      ...lastKnownStatus,
      ...ending,
      screen,
      ...size,
      cursor,
      ...extras,
      ...(picture && { image: picture.toString('base64') }),
    };
  },

  render(result) {
    const { id, cols, rows, cursor, screen, notes = [] } = result;
    const where = cursor.visible ? `, cursor at row ${cursor.row} col ${cursor.col}` : '';
    const heading = `${id} ${describeState(result)}, ${cols}x${rows}${where}`;
    return [heading, ...notes, screen, ...renderHighlights(result.highlights)].join('\n');
  },
});
