/**
 * For each model API: the `tools` that a request offers, the text of a call's result in a request, and the `events`
 * that stream an answer, which is a `call` or a `text`.
 */
import { randomUUID } from 'node:crypto';

/** The text of a message's content, or of a tool's result. */
export function textOf(content = '') {
  return typeof content === 'string' ? content : content.map((part) => part.text ?? part.tool_name ?? '').join('\n');
}

const messages = {
  path: /\/messages(\?|$)/,
  tools: ({ tools = [] }) => tools.map(({ name, defer_loading }) => ({ name, isDeferred: defer_loading })),
  resultOf(body, id) {
    const result = body.messages.flatMap(({ content }) => content).find((part) => part.tool_use_id === id);
    return result && textOf(result.content);
  },
  events({ model }, { call, text }) {
    const [block, delta] = call
      ? [
          { type: 'tool_use', id: call.id, name: call.name, input: {} },
          { type: 'input_json_delta', partial_json: JSON.stringify(call.input) },
        ]
      : [
          { type: 'text', text: '' },
          { type: 'text_delta', text },
        ];
    const usage = { input_tokens: 1, output_tokens: 1 };
    const message = { id: `msg_${randomUUID()}`, type: 'message', role: 'assistant', model, content: [], usage };
    return [
      { type: 'message_start', message },
      { type: 'content_block_start', index: 0, content_block: block },
      { type: 'content_block_delta', index: 0, delta },
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason: call ? 'tool_use' : 'end_turn' }, usage },
      { type: 'message_stop' },
    ];
  },
};

const chatCompletions = {
  path: /\/chat\/completions$/,
  tools: ({ tools = [] }) => tools.map((tool) => ({ name: (tool.function ?? tool.custom).name })),
  resultOf(body, id) {
    const result = body.messages.find((message) => message.tool_call_id === id);
    return result && textOf(result.content);
  },
  events({ model }, { call, text }) {
    const head = { id: randomUUID(), object: 'chat.completion.chunk', created: 1, model };
    const called = call && { name: call.name, arguments: JSON.stringify(call.input) };
    const said = call
      ? { tool_calls: [{ index: 0, id: call.id, type: 'function', function: called }] }
      : { content: text };
    const usage = { prompt_tokens: 1, completion_tokens: 1, total_tokens: 2 };
    return [
      { ...head, choices: [{ index: 0, delta: { role: 'assistant', ...said }, finish_reason: null }] },
      { ...head, choices: [{ index: 0, delta: {}, finish_reason: call ? 'tool_calls' : 'stop' }], usage },
      '[DONE]',
    ];
  },
};

const responses = {
  path: /\/responses$/,
  tools: ({ tools = [], input }) =>
    [...tools, ...input.flatMap((item) => item.tools ?? [])]
      .flatMap((tool) => tool.tools?.map((inner) => ({ ...inner, namespace: tool.name })) ?? [tool])
      .map((tool) => ({ ...tool, name: tool.name ?? tool.type, isDeferred: tool.defer_loading })),
  resultOf({ input }, id) {
    const result = input.findLast((item) => item.call_id === id && item.type.endsWith('_output'));
    return result && textOf(result.output);
  },
  events({ model }, { call, text }) {
    const id = randomUUID();
    let item = { type: 'message', id, role: 'assistant', content: [{ type: 'output_text', text, annotations: [] }] };
    if (call) {
      const how =
        call.type === 'custom'
          ? { type: 'custom_tool_call', input: call.input }
          : { type: 'function_call', arguments: JSON.stringify(call.input) };
      item = { ...how, id, call_id: call.id, status: 'completed', name: call.name, namespace: call.namespace };
    }
    const response = { id: `resp_${id}`, object: 'response', created_at: 1, model };
    const usage = { input_tokens: 1, output_tokens: 1, total_tokens: 2 };
    return [
      { type: 'response.created', response: { ...response, output: [] } },
      { type: 'response.output_item.added', output_index: 0, item },
      { type: 'response.output_item.done', output_index: 0, item },
      { type: 'response.completed', response: { ...response, status: 'completed', output: [item], usage } },
    ];
  },
};

const generateContent = {
  path: /:streamGenerateContent/,
  tools: ({ tools = [] }) => tools.flatMap((tool) => tool.functionDeclarations ?? []),
  resultOf({ contents }) {
    const response = contents.at(-1).parts.find((part) => part.functionResponse)?.functionResponse.response;
    return response && (response.output ?? response.error);
  },
  events(_, { call, text }) {
    const part = call ? { functionCall: { id: call.id, name: call.name, args: call.input } } : { text };
    const usageMetadata = { promptTokenCount: 1, candidatesTokenCount: 1, totalTokenCount: 2 };
    return [{ candidates: [{ content: { role: 'model', parts: [part] }, finishReason: 'STOP' }], usageMetadata }];
  },
};

export const API_FORMATS = [messages, chatCompletions, responses, generateContent];
