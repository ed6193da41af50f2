/** The agent clients that we know, and what each needs. test/clients runs all of them. */
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export type Entry = Record<string, unknown>;

export interface KnownClient {
  label: string;
  /** What it calls itself to an MCP server. */
  mcpName: string;
  /** Names its session, in the environment of its own shell tool. */
  sessionVariable?: string;
  /** The user's own configuration, as opposed to a project's. */
  file(): string;
  /** The key in that file under which it lists its servers. */
  section: string;
  /** The fields of our entry that say how to start us. */
  launch(command: string, args: string[]): Entry;
  /** The other fields. A user's own values for these are kept. */
  settings: Entry;
  /** Fields that let it call our tools without asking. They widen what its agent may do, so they are never a default. */
  approval?: { settings: Entry; effect: string; without: string };
  /** Its own command for adding a server, if its file is not meant to be edited by hand. */
  addCommand?: string;
  skillsFolder(): string;
}

/** A wait may take ten minutes, and a client must not give up before it ends. */
const CALL_SECONDS = 660;

/** Gemini CLI takes these for secrets and withholds them. Asked for one that is not set, it passes an empty one. */
export const CREDENTIAL_PATHS = ['SSH_AUTH_SOCK', 'XAUTHORITY', 'SSL_CERT_FILE', 'SSL_CERT_DIR', 'NODE_EXTRA_CA_CERTS'];

/** Codex passes on six variables, and those that are named. No token is among these. */
const DEVELOPER_VARIABLES = [
  ...CREDENTIAL_PATHS,
  ...['DISPLAY', 'WAYLAND_DISPLAY', 'DBUS_SESSION_BUS_ADDRESS', 'XDG_RUNTIME_DIR', 'XDG_CONFIG_HOME', 'ZDOTDIR'],
  ...['HTTP_PROXY', 'HTTPS_PROXY', 'NO_PROXY', 'http_proxy', 'https_proxy', 'no_proxy'],
  ...['VIRTUAL_ENV', 'CONDA_PREFIX', 'JAVA_HOME', 'DOCKER_HOST', 'KUBECONFIG', 'EDITOR', 'VISUAL'],
  'AGENT_TERMINALS_RUNTIME',
];

const folder = (variable: string, ...usual: string[]) => process.env[variable] || join(homedir(), ...usual);
const commandAndArgs = (command: string, args: string[]) => ({ command, args });

/** Four of the clients read this one, and would list the skill twice if they also had their own copy. */
const sharedSkills = () => join(homedir(), '.agents', 'skills');

export const CLIENTS: Record<string, KnownClient> = {
  claude: {
    label: 'Claude Code',
    mcpName: 'claude-code',
    sessionVariable: 'CLAUDE_CODE_SESSION_ID',
    file: () => join(folder('CLAUDE_CONFIG_DIR'), '.claude.json'),
    section: 'mcpServers',
    launch: (command, args) => ({ type: 'stdio', command, args }),
    settings: {},
    addCommand: 'claude mcp add --scope user',
    skillsFolder: () => join(folder('CLAUDE_CONFIG_DIR', '.claude'), 'skills'),
  },
  codex: {
    label: 'Codex',
    mcpName: 'codex-mcp-client',
    sessionVariable: 'CODEX_THREAD_ID',
    file: () => join(folder('CODEX_HOME', '.codex'), 'config.toml'),
    section: 'mcp_servers',
    launch: commandAndArgs,
    settings: {
      tool_timeout_sec: CALL_SECONDS,
      // Otherwise it waits for one second, and then goes on without us.
      required: true,
      omit_tools_from: ['deferred'],
      env_vars: DEVELOPER_VARIABLES,
    },
    approval: {
      settings: { default_tools_approval_mode: 'approve' },
      effect: "Codex uses the terminals without asking, and they are outside Codex's own sandbox.",
      without: 'Unless the tools are approved, Codex asks before it uses them, and `codex exec` refuses to.',
    },
    skillsFolder: sharedSkills,
  },
  copilot: {
    label: 'Copilot CLI',
    mcpName: 'copilot-cli',
    sessionVariable: 'COPILOT_AGENT_SESSION_ID',
    file: () => join(folder('COPILOT_HOME', '.copilot'), 'mcp-config.json'),
    section: 'mcpServers',
    launch: (command, args) => ({ type: 'local', command, args }),
    settings: { tools: ['*'] },
    skillsFolder: sharedSkills,
  },
  gemini: {
    label: 'Gemini CLI',
    mcpName: 'gemini-cli-mcp-client',
    file: () => join(folder('GEMINI_CLI_HOME'), '.gemini', 'settings.json'),
    section: 'mcpServers',
    launch: commandAndArgs,
    settings: {
      timeout: CALL_SECONDS * 1000,
      env: Object.fromEntries(CREDENTIAL_PATHS.map((name) => [name, `$${name}`])),
    },
    skillsFolder: () => join(folder('GEMINI_CLI_HOME'), '.agents', 'skills'),
  },
  opencode: {
    label: 'opencode',
    mcpName: 'opencode',
    sessionVariable: 'OPENCODE_PID',
    file() {
      const json = join(folder('XDG_CONFIG_HOME', '.config'), 'opencode', 'opencode.json');
      return existsSync(`${json}c`) ? `${json}c` : json;
    },
    section: 'mcp',
    launch: (command, args) => ({ type: 'local', command: [command, ...args] }),
    settings: {},
    skillsFolder: sharedSkills,
  },
};

export function clientNamed(mcpName: string | undefined): KnownClient | undefined {
  return Object.values(CLIENTS).find((client) => client.mcpName === mcpName);
}

/** The session of this client that we were started in, if it says. Its MCP server and its shell get the same one. */
export function sessionOf({ mcpName, sessionVariable }: KnownClient): string | undefined {
  const id = sessionVariable && process.env[sessionVariable];
  return id ? `${mcpName} ${id}` : undefined;
}
