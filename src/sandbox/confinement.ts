import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Backend, BackendSink, Launch, Size } from '../backends/backend';
import { openTcp } from '../backends/net/tcp';
import { openTelnet } from '../backends/net/telnet';
import { openPipes, openPipesWith } from '../backends/pipes/pipes';
import { SESSION_VARIABLE } from '../backends/process/processTree';
import { openBarePty } from '../backends/pty/barePty';
import { openPty } from '../backends/pty/pty';
import { openSerial } from '../backends/serial/serial';
import type { Endpoint } from '../terminal';
import { quote } from '../text/quoting';
import { oneLine } from '../text/visible';
import { findBlocks, type BlockContext } from './blocks';
import { SandboxRefusal, type Block } from './errors';
import { createFileWithin } from './files/createFile';
import { isHidden, isWritable, type FileRules, type Surroundings } from './files/fileRules';
import { realPath } from './files/paths';
import type { Network } from './network/network';
import { confinedEnvironment } from './process/environment';
import { linuxStarter } from './process/linux';
import type { PreparedLaunch } from './process/preparedLaunch';
import type { Programs } from './process/programs';
import { startScript } from './process/startScript';
import type { SandboxSettings } from './settings';

export interface ConfinementOptions {
  settings: SandboxSettings;
  around: Surroundings;
  rules: FileRules;
  programs: Programs;
  network: Network;
  /** The sandbox's own folder, which is hidden. */
  folder: string;
  /** Shared by all confined terminals. */
  temporary: string;
  warn(text: string): void;
}

/** A program that tries many hosts is told of the first few. */
const MAX_PENDING = 3;

/** The sandbox around one terminal. */
export class TerminalSandbox {
  private readonly pending = new Map<string, Block>();
  private blockContext: BlockContext | undefined;
  private readonly disposals: (() => void)[] = [];

  constructor(private readonly options: ConfinementOptions) {
    options.network.users++;
    this.disposals.push(() => options.network.users--);
  }

  get settings(): SandboxSettings {
    return this.options.settings;
  }

  createFile(path: string): number {
    return createFileWithin(this.options.rules, path);
  }

  async open(
    endpoint: Endpoint,
    opening: { size: Size; signal: AbortSignal; shellFolder?: string },
    sink: BackendSink,
  ): Promise<Backend> {
    const { size, signal } = opening;
    if ('launch' in endpoint) {
      const prepared = await this.prepare(endpoint.launch, opening.shellFolder);
      const { linux } = this.options.programs;
      if (!linux) return this.openUnderSeatbelt(endpoint.kind, prepared, size, sink);
      const start = linuxStarter(prepared, linux, endpoint.kind === 'pty');
      return endpoint.kind === 'pty' ? openBarePty(start, size, sink) : openPipesWith(start, endpoint.launch, sink);
    }
    const watched = this.disposingAtEnd(sink);
    if (endpoint.kind === 'serial') {
      return openSerial({ ...endpoint, path: this.device(endpoint.path) }, watched, signal);
    }
    const route = await this.options.network.route(endpoint.host, endpoint.port);
    if (typeof route === 'string') throw new SandboxRefusal(this.refused(endpoint.host, endpoint.port, route));
    const address = { ...endpoint, route };
    return endpoint.kind === 'tcp' ? openTcp(address, watched, signal) : openTelnet(address, size, watched, signal);
  }

  /** What the sandbox has blocked since the last call, and what `output` shows that it has. */
  takeBlocks(output: string): Block[] {
    const moves = this.options.network.takeRemarks().map((what) => ({ what, needsNoStep: true }));
    const blocks = [
      ...moves,
      ...this.pending.values(),
      ...(this.blockContext ? findBlocks(output, this.blockContext) : []),
    ];
    this.pending.clear();
    return blocks;
  }

  /** Resolves once a browser can reach each port on which a confined program listens now. */
  async offerPorts(): Promise<void> {
    await this.options.network.offerPorts();
  }

  /** Happens by itself once the terminal has opened and everything in it has ended. */
  dispose(): void {
    for (const dispose of this.disposals.splice(0)) dispose();
  }

  private async prepare(launch: Launch, shellFolder: string | undefined): Promise<PreparedLaunch> {
    const { settings, around, network, programs, folder, temporary } = this.options;
    for (const path of [launch.cwd, launch.file].filter((path) => isHidden(this.options.rules, realPath(path)))) {
      throw new SandboxRefusal({ what: `The sandbox hides ${path}`, setting: 'allowRead' });
    }
    const proxy = await network.openProxy({
      env: around.env,
      onRefused: (host, port, why) => this.remember(this.refused(host, port, why)),
    });
    if (proxy) this.disposals.push(() => proxy.close());
    const own = mkdtempSync(join(folder, 'start-'));
    this.disposals.push(() => rmSync(own, { recursive: true, force: true }));
    const canary = join(folder, 'canary');
    writeFileSync(canary, '');
    mkdirSync(temporary, { recursive: true, mode: 0o700 });

    const { writable, readable } = this.options.rules;
    const rules = {
      ...this.options.rules,
      writable: [...writable, temporary, ...(shellFolder === undefined ? [] : [realPath(shellFolder)])],
      readable: [...readable, own],
    };
    this.blockContext = { settings, rules, home: around.home, proxied: proxy !== undefined };
    const env = confinedEnvironment(launch.env, { rules, home: around.home, temporary }, proxy?.env);
    delete env[SESSION_VARIABLE];
    return {
      ...{ settings, rules, network, searchPath: programs.searchPath },
      writeScript(more, preamble) {
        const script = startScript({ ...launch, env: { ...env, ...more } }, canary, preamble);
        writeFileSync(join(own, 'start'), script, { mode: 0o600 });
        return join(own, 'start');
      },
      wrap: (command) =>
        network.helper.wrap({
          command,
          // On Linux the runtime would put an empty file in the workspace in place of each one that is missing.
          rules: {
            ...rules,
            readOnly: programs.linux
              ? rules.readOnly.filter((path) => existsSync(path))
              : [...rules.readOnly, ...rules.forbidden],
          },
          workspace: around.workspace[0] ?? temporary,
          proxyPort: proxy?.port,
          socketFolders: settings.allowUnixSockets ? [temporary] : [],
        }),
      warn: (text) => {
        this.options.warn(text);
        this.remember({ what: text.replace(/\.$/, ''), needsNoStep: true });
      },
      onGone: () => this.dispose(),
    };
  }

  /** Seatbelt applies to the process that asks for it, so the program is our own child, as it is without a sandbox. */
  private async openUnderSeatbelt(
    kind: 'pty' | 'pipes',
    prepared: PreparedLaunch,
    size: Size,
    sink: BackendSink,
  ): Promise<Backend> {
    const line = await prepared.wrap(`exec /bin/sh ${quote(prepared.writeScript(), 'posix')}`);
    const launch = { file: '/bin/sh', args: ['-c', `exec ${line}`], cwd: '/', env: { PATH: prepared.searchPath } };
    const watched = this.disposingAtEnd(sink);
    return kind === 'pty' ? openPty(launch, size, watched) : openPipes(launch, watched);
  }

  /** A device may be another terminal, so it must be listed. Returns its real path. */
  private device(path: string): string {
    const real = realPath(resolve(path));
    if (isWritable(this.options.rules, real) && real.startsWith('/dev/')) return real;
    throw new SandboxRefusal({ what: `The sandbox does not allow the device ${path}`, setting: 'allowWrite' });
  }

  private refused(host: string, port: number, why: string): Block {
    const what = `The sandbox blocked ${oneLine(host, 100)}:${port}, because ${why}`;
    return {
      what,
      setting: this.settings.network === 'off' ? 'network' : /denied/.test(why) ? 'deniedDomains' : 'allowedDomains',
    };
  }

  private remember(block: Block): void {
    if (this.pending.size < MAX_PENDING) this.pending.set(block.what, block);
  }

  private disposingAtEnd(sink: BackendSink): BackendSink {
    return {
      data: (chunk) => sink.data(chunk),
      end: (ending) => {
        this.dispose();
        sink.end(ending);
      },
    };
  }
}
