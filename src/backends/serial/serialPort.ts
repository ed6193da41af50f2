import { readSync, writeSync } from 'node:fs';
import type { DarwinPortBinding, LinuxPortBinding, WindowsPortBinding } from '@serialport/bindings-cpp';

/** The size of a terminal driver's input buffer, and so the most that one read returns. */
const READ_BYTES = 4096;

/** libuv's flags for the events of a poller. */
const POLL_FLAGS = { readable: 1, writable: 2 };

/** An open port. Reads and writes reject once it is closed or unplugged. */
export interface SerialPort {
  read(): Promise<Buffer>;
  write(bytes: Buffer): Promise<void>;
  close(): Promise<void>;
}

export function serialPort(binding: LinuxPortBinding | DarwinPortBinding | WindowsPortBinding): SerialPort {
  return 'poller' in binding ? unixPort(binding) : windowsPort(binding);
}

function windowsPort(binding: WindowsPortBinding): SerialPort {
  const buffer = Buffer.alloc(READ_BYTES);
  return {
    async read() {
      const { bytesRead } = await binding.read(buffer, 0, buffer.length);
      return Buffer.from(buffer.subarray(0, bytesRead));
    },
    write: (bytes) => binding.write(bytes),
    close: () => binding.close(),
  };
}

/**
 * Uses the binding's descriptor and poller, but not its own read and write. Its read takes the end of file of an
 * unplugged device for "try again", forever, and a write that has to wait cancels the wait of a read.
 */
function unixPort(binding: LinuxPortBinding | DarwinPortBinding): SerialPort {
  const { poller } = binding;
  const buffer = Buffer.alloc(READ_BYTES);

  function descriptor(): number {
    if (binding.fd === null) throw new Error('The port is closed');
    return binding.fd;
  }

  function until(event: keyof typeof POLL_FLAGS): Promise<void> {
    return new Promise((resolve, reject) => {
      descriptor();
      poller.once(event, (error) => (error ? reject(error) : resolve()));
      // Each request replaces the one before, so it has to name everything that is waited for.
      poller.poll(POLL_FLAGS.readable | (poller.listenerCount('writable') > 0 ? POLL_FLAGS.writable : 0));
    });
  }

  return {
    async read() {
      for (;;) {
        await until('readable');
        const length = unlessBlocked(() => readSync(descriptor(), buffer));
        if (length === 0) throw new Error('The device hung up');
        if (length !== undefined) return Buffer.from(buffer.subarray(0, length));
      }
    },
    async write(bytes) {
      for (let offset = 0; offset < bytes.length;) {
        await until('writable');
        offset += unlessBlocked(() => writeSync(descriptor(), bytes, offset)) ?? 0;
      }
    },
    close: () => binding.close(),
  };
}

function unlessBlocked(transfer: () => number): number | undefined {
  try {
    return transfer();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return undefined;
    throw error;
  }
}
