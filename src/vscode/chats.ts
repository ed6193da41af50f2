/** Which chat is calling, so that each has its own shells and the log has its name. */
import type * as vscode from 'vscode';
import type { Caller } from '../tools/caller';

/** For a call that names no chat: one in an Agent Host chat's first turn, or an extension's through `lm.invokeTool`. */
const UNNAMED = 'An agent in the editor';

/** The scheme of a chat that runs in the window itself, on the Local harness. */
const LOCAL_SCHEME = 'vscode-chat-session';

/** Agents by the end of their chats' scheme, such as `agent-host-claude`. */
const AGENTS = { [LOCAL_SCHEME]: 'Copilot', copilotcli: 'Copilot', claude: 'Claude', codex: 'Codex' };

const STATE_KEY = 'chatSessions';

/** Far more than can have a shell open at once. */
const MAX_REMEMBERED_CHATS = 200;

/** It is kept through a reload, as the shells are. */
interface State {
  /** The session of calls that name no chat, if there have been any since a chat took the last one over. */
  unnamed?: string;
  /** The session of each Agent Host chat, by its URI. */
  chats: [uri: string, session: string][];
}

export class Chats {
  constructor(private readonly memento: vscode.Memento) {}

  /** `resource` is the chat's URI. VS Code does not document that it passes one, so it may be anything. */
  callerFor(resource: unknown): Caller {
    const { scheme, authority = '', path } = (resource ?? {}) as Partial<vscode.Uri>;
    if (typeof scheme !== 'string' || typeof path !== 'string') {
      return { kind: 'agent', name: UNNAMED, session: this.unnamedSession() };
    }
    const [, name = UNNAMED] = Object.entries(AGENTS).find(([end]) => scheme.endsWith(end)) ?? [];
    const uri = `${scheme}://${authority}${path}`;
    return { kind: 'agent', name, session: scheme === LOCAL_SCHEME ? uri : this.sessionOf(uri) };
  }

  private get state(): State {
    return this.memento.get<State>(STATE_KEY, { chats: [] });
  }

  private unnamedSession(): string {
    const { unnamed = `unnamed chat ${Date.now()}`, chats } = this.state;
    if (unnamed !== this.state.unnamed) void this.memento.update(STATE_KEY, { unnamed, chats });
    return unnamed;
  }

  /**
   * The Agent Host usually names a chat only from its second turn on. So a chat that is seen for the first time takes
   * over the shells of the unnamed calls before it, or it would lose its directory and variables between two turns.
   */
  private sessionOf(uri: string): string {
    const { unnamed: session = uri, chats } = this.state;
    const known = new Map(chats).get(uri);
    if (known !== undefined) return known;
    void this.memento.update(STATE_KEY, { chats: [...chats, [uri, session]].slice(-MAX_REMEMBERED_CHATS) });
    return session;
  }
}

export function isLocalChat({ session }: Caller): boolean {
  return session?.startsWith(`${LOCAL_SCHEME}:`) ?? false;
}

/** Whether a caller of this name is a chat of the editor's. An MCP client's name ends in "(MCP)". */
export function isChat(name: string): boolean {
  return name === UNNAMED || Object.values(AGENTS).includes(name);
}
