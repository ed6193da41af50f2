const { randomUUID } = require('node:crypto');
const vscode = require('vscode');

/** So large that Copilot never stops to summarize a long chat. */
const MAX_INPUT_TOKENS = 10_000_000;

/** The usual estimate for English text. */
const CHARACTERS_PER_TOKEN = 4;

/** A language model that holds each of the agent's requests open until the test says what to answer. */
exports.ScriptedModel = class {
  /** Resolves to the agent's next request, or to undefined once the chat has ended. */
  #next = Promise.withResolvers();

  provideLanguageModelChatInformation() {
    const limits = { maxInputTokens: MAX_INPUT_TOKENS, maxOutputTokens: MAX_INPUT_TOKENS / 10 };
    const identity = { id: 'scripted', name: 'Scripted', family: 'scripted', version: '1' };
    return [{ ...identity, ...limits, isUserSelectable: true, capabilities: { toolCalling: true, imageInput: true } }];
  }

  async provideTokenCount(_model, text) {
    return Math.ceil((typeof text === 'string' ? text : JSON.stringify(text)).length / CHARACTERS_PER_TOKEN);
  }

  async provideLanguageModelChatResponse(_model, messages, { tools }, progress, token) {
    const receivedAt = performance.now();
    // Copilot also asks for titles and progress labels, and offers no tools then.
    if (!tools?.length) return;
    await new Promise((end) => {
      token.onCancellationRequested(end);
      this.#next.resolve({ messages, tools, progress, receivedAt, end });
    });
  }

  /** Lets go of the current chat: a call that is still out comes back as cancelled. */
  reset() {
    this.#next.resolve(undefined);
    this.#next = Promise.withResolvers();
  }

  async tools() {
    return (await this.#next.promise).tools;
  }

  /** The text of each message in the request. */
  async messages() {
    const { messages } = await this.#next.promise;
    const isText = (part) => part instanceof vscode.LanguageModelTextPart;
    return messages.map(({ content }) =>
      content
        .filter(isText)
        .map((part) => part.value)
        .join(''),
    );
  }

  async say(text) {
    (await this.#next.promise).progress.report(new vscode.LanguageModelTextPart(text));
  }

  async call(calls) {
    const request = await this.#next.promise;
    const parts = calls.map(({ name, input }) => new vscode.LanguageModelToolCallPart(randomUUID(), name, input));
    this.#next = Promise.withResolvers();
    const reportedAt = performance.now();
    for (const part of parts) request.progress.report(part);
    request.end();

    const reply = await this.#next.promise;
    if (!reply) return parts.map(() => ({ cancelled: true }));
    return parts.map(({ callId }) => ({ ...resultOf(reply.messages, callId), ms: reply.receivedAt - reportedAt }));
  }

  async finish(text) {
    await this.say(text);
    (await this.#next.promise).end();
  }
};

function resultOf(messages, callId) {
  const result = messages
    .flatMap((message) => message.content)
    .find((part) => part instanceof vscode.LanguageModelToolResultPart && part.callId === callId);
  if (!result) throw new Error('Copilot went on without giving the model a result for its call.');
  const texts = result.content.filter((part) => part instanceof vscode.LanguageModelTextPart);
  const pictures = result.content.filter(({ mimeType }) => mimeType === 'image/png');
  return {
    text: texts.map((part) => part.value).join(''),
    pictures: pictures.map(({ data }) => Buffer.from(data).toString('base64')),
  };
}
