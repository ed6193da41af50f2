import { withDeadline } from '../../../scripts/editor/deadline.mjs';
import { assertIsolated } from '../../support/isolation.mjs';
import { ModelEndpoint } from '../../support/model/endpoint.mjs';
import { launchEditor } from '../harness/editor.mjs';
import { EDITOR_USER, installSdk } from './isolation.mjs';

/** What the Claude harness puts before the names of the window's tools. */
export const PREFIX = 'mcp__client__';

/**
 * Like `launchEditor`, but `startChat` opens a chat with the Agent Host's Claude harness, in its mode for one's own
 * endpoint. `approved` lists the tools that the harness itself does not ask about.
 */
export async function launchWithAgentHost({ settings, approved = [], ...options }) {
  assertIsolated();
  const model = new ModelEndpoint();
  const env = {
    SHELL: '/bin/bash',
    VSCODE_AGENT_HOST_CLAUDE_SDK_ROOT: await installSdk(),
    ANTHROPIC_BASE_URL: await model.listen(),
    ANTHROPIC_API_KEY: 'scripted',
  };
  const editor = await launchEditor({
    ...options,
    user: EDITOR_USER,
    inheritEnv: ['PATH', 'LANG'],
    env,
    settings: {
      'chat.agentHost.allowSignedOutWhenUsable': true,
      'chat.agentHost.claudeAgent.enabled': true,
      ...settings,
    },
    // This version of the editor never draws the harness's own question, and a call that needs it hangs.
    homeFiles: { '.claude/settings.json': JSON.stringify({ permissions: { allow: ['mcp__client', ...approved] } }) },
  }).catch((error) => {
    model.close();
    throw error;
  });
  return {
    ...editor,
    startChat: (request) => startChat(editor, model, request),
    close: () => editor.close().finally(() => model.close()),
  };
}

const NEW_CHAT = 'workbench.action.chat.openNewChatSessionInPlace.agent-host-claude';

async function startChat({ page, evaluate, command }, model, request) {
  const view = page.locator('.interactive-session:visible');
  const stopButton = view.locator('.chat-execute-toolbar .action-label[aria-label^="Cancel"]');

  await command('workbench.action.chat.open');
  await withDeadline(evaluate(untilRegistered, NEW_CHAT), 'the Agent Host to offer the Claude harness');
  model.reset();
  await command(NEW_CHAT, 'sidebar');
  async function send(text) {
    await view.locator('.interactive-input-editor').first().click();
    await page.keyboard.insertText(text);
    await view.locator('.chat-execute-toolbar .action-label[aria-label^="Send"]:not(.disabled)').click();
    return withDeadline(model.request(), "the harness's request to the model");
  }

  return {
    firstRequest: await send(request),
    /** Begins another turn. */
    send,
    request: () => model.request(),
    /** Calls one of the harness's own tools. */
    callBuiltIn: (name, input) => model.call(name, input),
    load: (...names) => model.call('ToolSearch', { query: `select:${names.map((name) => PREFIX + name).join(',')}` }),
    call: (name, input = {}) => model.call(PREFIX + name, input),
    async finish(text = 'Done.') {
      await model.finish(text);
      await stopButton.waitFor({ state: 'hidden' });
    },
    async cancel() {
      // A notification may cover the button.
      await command('workbench.action.chat.cancel');
      await stopButton.waitFor({ state: 'hidden' });
      model.reset();
    },
  };
}

async function untilRegistered({ commands }, id) {
  while (!(await commands.getCommands()).includes(id)) await new Promise((resolve) => setTimeout(resolve, 100));
}
