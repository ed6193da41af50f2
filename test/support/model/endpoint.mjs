import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { API_FORMATS } from './apiFormats.mjs';

/** A model behind four vendors' APIs, on loopback. It holds each of the agent's requests until the test answers it. */
export class ModelEndpoint {
  #next = Promise.withResolvers();
  #server = createServer((request, response) => this.#receive(request, response));

  /** Resolves to its URL. */
  async listen() {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${this.#server.address().port}`;
  }

  close() {
    this.#server.close().closeAllConnections();
  }

  /** Lets go of the current chat: a call that is still out comes back as cancelled. */
  reset() {
    this.#next.resolve(undefined);
    this.#next = Promise.withResolvers();
  }

  /** The body of the request that is being held. */
  async request() {
    return (await this.#next.promise).body;
  }

  /** The tools that it offers, each with at least a `name`. */
  async tools() {
    const { format, body } = await this.#next.promise;
    return format.tools(body);
  }

  /** Has the agent call a tool. Gives what it then shows the model, and how long that took. */
  async call(name, input) {
    const id = `toolu_${randomUUID().replaceAll('-', '')}`;
    const offered = (await this.tools()).find((tool) => tool.name === name);
    const sentAt = await this.#answer({ call: { ...offered, id, name, input } });
    const reply = await this.#next.promise;
    if (!reply) return { cancelled: true };
    const text = reply.format.resultOf(reply.body, id);
    if (text === undefined) throw new Error('The agent went on without giving the model a result for its call.');
    return { text, ms: reply.receivedAt - sentAt };
  }

  finish(text) {
    return this.#answer({ text });
  }

  async #answer(answer) {
    const held = await this.#next.promise;
    this.#next = Promise.withResolvers();
    respond(held, answer);
    return performance.now();
  }

  async #receive(request, response) {
    const format = request.method === 'POST' && API_FORMATS.find(({ path }) => path.test(request.url));
    if (!format) return response.writeHead(404).end('{}');
    const held = { format, body: await json(request), response, receivedAt: performance.now() };
    // The agent also asks for titles, and offers no tools then.
    if (format.tools(held.body).length === 0) return respond(held, { text: 'Chat' });
    this.#next.resolve(held);
  }
}

function respond({ format, body, response }, answer) {
  const events = format.events(body, answer).map((event) => {
    const data = `data: ${typeof event === 'string' ? event : JSON.stringify(event)}\n\n`;
    return event.type ? `event: ${event.type}\n${data}` : data;
  });
  response.writeHead(200, { 'content-type': 'text/event-stream' }).end(events.join(''));
}
