import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { isAlive } from '../../../scripts/editor/processes.mjs';

/** The id of the driver's status bar item, up to the process id. */
const MARK = 'test.driver.host-';

/** The way into whichever extension host currently serves a page. */
export class ExtensionHost {
  #page;
  #socketPrefix;
  #pid;
  /** A page can go on showing the mark of a host that has gone. */
  #former = [];

  constructor(page, socketPrefix) {
    this.#page = page;
    this.#socketPrefix = socketPrefix;
    page.on('domcontentloaded', () => this.retire());
  }

  async pid() {
    while (this.#pid === undefined || !isAlive(this.#pid)) {
      this.retire();
      const others = this.#former.map((pid) => `:not([id="${MARK}${pid}"])`).join('');
      const id = await this.#page.locator(`[id^="${MARK}"]${others}`).first().getAttribute('id');
      this.#pid = Number(id.slice(MARK.length));
    }
    return this.#pid;
  }

  /** From now on, waits for the current host's successor. */
  retire() {
    if (this.#pid !== undefined) this.#former.push(this.#pid);
    this.#pid = undefined;
  }

  async evaluate(fn, arg) {
    const call = request({ socketPath: this.#socketPrefix + (await this.pid()), method: 'POST', agent: false });
    call.end(JSON.stringify({ source: String(fn), arg }));
    const [response] = await once(call, 'response');
    const { value, error } = await json(response);
    if (error) throw new Error(error.message, { cause: error.stack });
    return value;
  }
}
