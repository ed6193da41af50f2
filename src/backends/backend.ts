/** How a backend ended. A process has an exit code or a signal; a connection has a cause in plain words. */
export interface Ending {
  exitCode?: number;
  /** A name such as `SIGTERM`. */
  signal?: string;
  cause?: string;
}

/** Receives what a backend produces. Neither method is called before the backend has been handed to its opener. */
export interface BackendSink {
  /** The chunk may be overwritten once the call has returned, so a flood needs no new memory. */
  data(chunk: Buffer): void;
  /** Called once, after the last `data`. */
  end(ending: Ending): void;
}

export interface Size {
  cols: number;
  rows: number;
}

/** A two-way byte stream to a program or a device. */
export interface Backend {
  /** What the Enter key sends to it. */
  readonly enter: '\r' | '\n' | '\r\n';
  /** Whether the far end shows what is typed. Where it does not, the terminal does. May change while it is open. */
  readonly echoes: boolean;
  /** Whether a bare line feed also returns the carriage, as it must where no terminal driver adds the return. */
  readonly bareLineFeeds: boolean;
  /** Present when the far end is a process on this machine. */
  readonly process?: LocalProcess;

  /**
   * Sends bytes, in the order of the calls. Resolves with the number that the far end took: all of them, or fewer if
   * `signal` aborted or the backend ended first. The rest is never sent. Never rejects.
   */
  write(data: Buffer, signal?: AbortSignal): Promise<number>;
  resize?(size: Size): void;
  /** Ends the far end's input and keeps reading. Absent where one direction cannot be closed alone. */
  closeInput?(): void;
  /** Ends the stream and every process behind it. Resolves after the sink's `end`. Safe to call again. */
  close(): Promise<void>;
}

export interface LocalProcess {
  readonly pid: number;
  /** The path of the terminal device (`/dev/pts/3`), where there is one. */
  readonly device?: string;
  /** Hands the sink, before returning, whatever the process has already written. */
  drain(): void;
  /** The name of the program in the foreground, where the system tells. */
  foregroundName(): string | undefined;
  /** Signals the foreground job alone. Does nothing if it has just ended, and throws the cause of any other failure. */
  signal(name: NodeJS.Signals): void;
}

/** A program to start, with no shell in between. */
export interface Launch {
  file: string;
  args: string[];
  cwd: string;
  env: Record<string, string>;
}
