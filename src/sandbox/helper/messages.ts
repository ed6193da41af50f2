/** What the host and its sandbox helper say to each other over Node's IPC, which can carry sockets. */
import type { FileRules } from '../files/fileRules';

export interface WrapRequest {
  kind: 'wrap';
  /** For /bin/sh. */
  command: string;
  rules: Pick<FileRules, 'writable' | 'readOnly' | 'hidden' | 'readable'>;
  /** The rest is for macOS, where the profile also holds the network's rules. */
  workspace: string;
  proxyPort: number | undefined;
  socketFolders: string[];
}

/** `wrap` is answered with a command line, `listen` with a server and `connect` with a socket. */
export type Request = WrapRequest | { kind: 'listen' | 'connect'; port: number };

export interface Answer {
  id: number;
  line?: string;
  error?: string;
}

export interface Greeting {
  pid: number;
}
