/**
 * The panel is a terminal too, and answers the queries that it sees. Our own emulator has answered them already:
 * cursor position, status, device attributes, modes, keyboard protocol, window size, colours, settings, version.
 */
const ANSWERS =
  /\x1b\[(?:\??\d+;\d+(?:;\d+)?R|\??[\d;]+n|[?>][\d;]*c|\??\d+;\d+\$y|\?\d+u|\d+;\d+;\d+t)|\x1b[\]P][^\x07\x1b]+(?:\x07|\x1b\\)/g;

/** F3 with Shift, Alt or Ctrl sends the same bytes as a report of the cursor in the first row. */
const MODIFIED_F3 = /^\x1b\[1;[2-8]R$/;

/** Focus and mouse reports, which the program asked for and only the panel can give. */
const REPORTS = /^(?:\x1b\[[IO]|\x1b\[<\d+;\d+;\d+[mM]|\x1b\[M[^]{3})+$/;

/** What the program should get of the panel's input, and whether a person typed it. */
export function readPanelInput(data: string, cursorReportIsDue = false): { text: string; typed: boolean } {
  const isKeys = data.startsWith('\x1b[200~') || (MODIFIED_F3.test(data) && !cursorReportIsDue);
  const text = isKeys ? data : data.replace(ANSWERS, '');
  return { text, typed: text !== '' && !REPORTS.test(text) };
}
