import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** A model behind the Messages API, on loopback. It holds each of the agent's requests until the test answers it. */
export class MessagesEndpoint {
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

  /** Has the agent call a tool. Gives what it then shows the model, and how long that took. */
  async call(name, input) {
    const id = `toolu_${randomUUID().replaceAll('-', '')}`;
    const sentAt = await this.#answer({ type: 'tool_use', id, name, input });
    const reply = await this.#next.promise;
    if (!reply) return { cancelled: true };
    const result = reply.body.messages.flatMap(({ content }) => content).find((part) => part.tool_use_id === id);
    if (!result) throw new Error('The agent went on without giving the model a result for its call.');
    return { text: textOf(result.content), ms: reply.receivedAt - sentAt };
  }

  finish(text) {
    return this.#answer({ type: 'text', text });
  }

  async #answer(block) {
    const { body, response } = await this.#next.promise;
    this.#next = Promise.withResolvers();
    respond(response, body, block);
    return performance.now();
  }

  async #receive(request, response) {
    if (request.method !== 'POST' || !/\/messages(\?|$)/.test(request.url)) return response.writeHead(404).end('{}');
    const body = await json(request);
    // The agent also asks for titles, and offers no tools then.
    if (!body.tools?.length) return respond(response, body, { type: 'text', text: 'Chat' });
    this.#next.resolve({ body, response, receivedAt: performance.now() });
  }
}

/** The text of a message's content, or of a tool's result. */
export function textOf(content = '') {
  return typeof content === 'string' ? content : content.map((part) => part.text ?? part.tool_name ?? '').join('\n');
}

function respond(response, { model }, block) {
  const isCall = block.type === 'tool_use';
  const [empty, delta] = isCall
    ? [{ input: {} }, { type: 'input_json_delta', partial_json: JSON.stringify(block.input) }]
    : [{ text: '' }, { type: 'text_delta', text: block.text }];
  const usage = { input_tokens: 1, output_tokens: 1 };
  const message = { id: `msg_${randomUUID()}`, type: 'message', role: 'assistant', model, content: [], usage };
  const events = [
    { type: 'message_start', message },
    { type: 'content_block_start', index: 0, content_block: { ...block, ...empty } },
    { type: 'content_block_delta', index: 0, delta },
    { type: 'content_block_stop', index: 0 },
    { type: 'message_delta', delta: { stop_reason: isCall ? 'tool_use' : 'end_turn' }, usage },
    { type: 'message_stop' },
  ];
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  response.end(events.map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`).join(''));
}
