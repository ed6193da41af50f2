import { withDeadline } from '../../../scripts/editor/deadline.mjs';

const COPILOT = 'GitHub.copilot-chat';

/** Sends `request` to Copilot's agent in a new chat. The test then plays the model, one turn at a time. */
export async function startChat(window, request, options) {
  const { page, evaluate, command } = window;
  const view = page.locator('.interactive-session:visible');
  const stopButton = view.locator('.chat-execute-toolbar .action-label[aria-label^="Cancel"]');
  const pending = view.locator('.chat-confirmation-widget2:has(.monaco-button:visible)').first();

  await withDeadline(evaluate(enableCopilot, COPILOT), 'Copilot to start');
  await evaluate((_vscode, _arg, model) => model.reset());
  await command('workbench.action.chat.newChat');
  await command('workbench.action.chat.open', {
    query: request,
    mode: 'agent',
    modelSelector: { vendor: 'scripted' },
    ...options,
  });
  const tools = () => evaluate((_vscode, _arg, model) => model.tools());
  await withDeadline(tools(), "Copilot's first request to the model");

  const callTogether = (calls) => evaluate((_vscode, arg, model) => model.call(arg), calls);

  /** Presses a button of the pending confirmation, or the entry of its menu that has the same label. */
  async function answer(label) {
    const widget = await pending.elementHandle();
    const button = pending.locator('.monaco-button').getByText(label).first();
    if ((await button.count()) > 0) {
      await button.click();
    } else {
      await pending.locator('.monaco-dropdown-button').click();
      await chooseFromMenu(page, label);
    }
    await widget.waitForElementState('hidden');
  }

  return {
    tools,
    messages: () => evaluate((_vscode, _arg, model) => model.messages()),
    callTogether,
    call: async (name, input = {}) => (await callTogether([{ name, input }]))[0],
    say: (text) => evaluate((_vscode, arg, model) => model.say(arg), text),
    async finish(text = 'Done.') {
      await evaluate((_vscode, arg, model) => model.finish(arg), text);
      await stopButton.waitFor({ state: 'hidden' });
    },
    async cancel() {
      // A notification may cover the button.
      await command('workbench.action.chat.cancel');
      await stopButton.waitFor({ state: 'hidden' });
      await evaluate((_vscode, _arg, model) => model.reset());
    },
    async confirmation() {
      const body = await pending.innerText();
      // The title is drawn by the frame around the widget, from this hidden copy.
      const title = await pending.locator('.chat-title').first().textContent();
      return { text: `${title.trim()}\n${body}`.replaceAll('\u00a0', ' '), locator: pending };
    },
    answer,
    // The main button is often "Allow in this Session", which would silence the tool's later confirmations.
    allow: () => answer(/^Allow( Once)?$/),
    skip: () => answer('Skip'),
  };
}

/** A menu ignores clicks for a moment after it opens, but not keys. */
async function chooseFromMenu(page, label) {
  await page.locator('.monaco-menu').getByText(label).first().hover();
  await page.keyboard.press('Enter');
}

/** A new profile has Copilot disabled. Opening the list of language models enables it for local models, with no account. */
async function enableCopilot({ commands, extensions, lm }, id) {
  if (!extensions.getExtension(id)) {
    await commands.executeCommand('workbench.action.chat.manage');
    while (!extensions.getExtension(id)) {
      await new Promise((resolve) => extensions.onDidChange(resolve));
    }
    await commands.executeCommand('workbench.action.closeActiveEditor');
  }
  await extensions.getExtension(id).activate();
  await lm.selectChatModels({ vendor: 'scripted' });
}
