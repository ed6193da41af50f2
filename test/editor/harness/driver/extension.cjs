const { once } = require('node:events');
const { readFileSync } = require('node:fs');
const { createServer } = require('node:http');
const { json } = require('node:stream/consumers');
const vscode = require('vscode');
const { ScriptedModel } = require('./scripted-model.cjs');

exports.activate = async (context) => {
  const model = new ScriptedModel();
  context.subscriptions.push(vscode.lm.registerLanguageModelChatProvider('scripted', model));

  const server = createServer(async (request, response) => {
    try {
      const { source, arg } = await json(request);
      const run = new Function('require', `return (${source});`)(require);
      response.end(JSON.stringify({ value: await run(vscode, arg, model, context) }));
    } catch (error) {
      response.end(JSON.stringify({ error: { message: error?.message ?? String(error), stack: error?.stack } }));
    }
  });
  server.listen(readFileSync(context.asAbsolutePath('socket-prefix.txt'), 'utf8') + process.pid);
  await once(server, 'listening');

  // An invisible mark in the page is what tells the harness which window this extension host belongs to.
  const mark = vscode.window.createStatusBarItem(`host-${process.pid}`);
  mark.text = '\u200b';
  mark.show();
  context.subscriptions.push(mark, { dispose: () => server.close() });
};
