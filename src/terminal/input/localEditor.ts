/** Stands in for the terminal driver where there is none, so that a person can see and correct what they type. */
export class LocalEditor {
  private line: string[] = [];

  /** Returns what to show, and what to send: whole lines, Ctrl+C and Ctrl+D. */
  edit(keys: string, enter: string): { echo: string; send: string[] } {
    let echo = '';
    const send: string[] = [];
    for (const key of keys.replace(/\x1b(?:\[[\d;]*[@-~]|O.)/g, '').replaceAll('\r\n', '\r')) {
      if (key === '\r' || key === '\n') {
        send.push(this.line.splice(0).join('') + enter);
        echo += '\r\n';
      } else if (key === '\x7f' || key === '\b' || key === '\x15') {
        echo += '\b \b'.repeat(this.line.splice(key === '\x15' ? 0 : -1).length);
      } else if (key === '\x03') {
        this.line = [];
        send.push(key);
        echo += '^C\r\n';
      } else if (key === '\x04') {
        send.push(this.line.splice(0).join('') || key);
      } else if (key >= ' ' || key === '\t') {
        this.line.push(key);
        echo += key;
      }
    }
    return { echo, send };
  }
}
