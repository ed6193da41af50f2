/** The real clients: where they come from, and how each is pointed at a scripted model, with a made-up key. */
import { join } from 'node:path';
import { cached, installPackages } from '../../scripts/editor/cache.mjs';

const VERSIONS = {
  '@anthropic-ai/claude-code': '2.1.353',
  '@openai/codex': '0.177.3',
  '@github/copilot': '1.0.102',
  '@google/gemini-cli': '0.72.0',
  'opencode-ai': '1.19.5',
};

const SYSTEM = `${process.platform}-${process.arch}`;
const KEY = 'made-up-key';
const PROMPT = 'Run the terminal checks.';

/** The folder of their packages, which take 1.2 GB. */
export async function installClients() {
  const packages = Object.entries(VERSIONS).map(([name, version]) => `${name}@${version}`);
  const name = `agent-clients-${Object.values(VERSIONS).join('-')}-${SYSTEM}`;
  return join(await cached(name, (folder) => installPackages(folder, packages)), 'node_modules');
}

/** Each gives the files of its home, its environment and its command line. Our server is added by `setup` alone. */
export const REAL_CLIENTS = {
  claude: ({ url, packages }) => ({
    env: {
      ANTHROPIC_BASE_URL: url,
      ANTHROPIC_API_KEY: KEY,
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
      DISABLE_AUTOUPDATER: '1',
    },
    command: [
      join(packages, `@anthropic-ai/claude-code-${SYSTEM}/claude`),
      ...['-p', PROMPT, '--permission-mode', 'default'],
      ...['--allowedTools', 'mcp__agent-terminals', 'Bash(agent-terminals:*)'],
    ],
  }),

  codex: ({ url, packages }) => ({
    files: {
      '.codex/config.toml': `model_provider = "scripted"
check_for_update_on_startup = false
analytics.enabled = false
feedback.enabled = false

[model_providers.scripted]
name = "scripted"
base_url = "${url}/v1"
env_key = "SCRIPTED_KEY"
wire_api = "responses"
`,
    },
    env: { SCRIPTED_KEY: KEY },
    command: [process.execPath, join(packages, '@openai/codex/bin/codex.js'), 'exec', '--skip-git-repo-check', PROMPT],
  }),

  copilot: ({ url, packages }) => ({
    env: {
      COPILOT_OFFLINE: 'true',
      COPILOT_AUTO_UPDATE: 'false',
      COPILOT_MODEL: 'gpt-4.1',
      COPILOT_PROVIDER_TYPE: 'openai',
      COPILOT_PROVIDER_BASE_URL: `${url}/v1`,
      COPILOT_PROVIDER_API_KEY: KEY,
    },
    command: [
      join(packages, `@github/copilot-${SYSTEM}/copilot`),
      ...['-p', PROMPT, '--allow-tool=agent-terminals', '--allow-tool=shell(agent-terminals)'],
    ],
  }),

  gemini: ({ url, packages }) => ({
    files: {
      '.gemini/settings.json': JSON.stringify({
        general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
        privacy: { usageStatisticsEnabled: false },
        security: { auth: { selectedType: 'gemini-api-key' } },
      }),
    },
    env: { GEMINI_API_KEY: KEY, GOOGLE_GEMINI_BASE_URL: url, GEMINI_CLI_TRUST_WORKSPACE: 'true' },
    command: [
      ...[process.execPath, join(packages, '@google/gemini-cli/bundle/gemini.js')],
      ...['-m', 'gemini-2.5-pro', '--approval-mode', 'yolo', '-p', PROMPT],
    ],
  }),

  opencode: ({ url, packages }) => ({
    files: {
      '.config/opencode/opencode.json': JSON.stringify({
        autoupdate: false,
        share: 'disabled',
        model: 'scripted/model',
        provider: {
          scripted: {
            npm: '@ai-sdk/openai-compatible',
            options: { baseURL: `${url}/v1`, apiKey: KEY },
            models: { model: {} },
          },
        },
      }),
    },
    env: Object.fromEntries(
      ['AUTOUPDATE', 'MODELS_FETCH', 'DEFAULT_PLUGINS', 'LSP_DOWNLOAD'].map((part) => [
        `OPENCODE_DISABLE_${part}`,
        '1',
      ]),
    ),
    command: [join(packages, `opencode-${SYSTEM}/bin/opencode`), 'run', '--title', 'Checks', PROMPT],
  }),
};
