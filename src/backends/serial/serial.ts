import { statSync } from 'node:fs';
import type { Backend, BackendSink } from '../backend';
import { listLinuxSerialPorts } from './linuxSerialPorts';
import { serialPort, type SerialPort } from './serialPort';
import { SlicedWriter } from '../slicedWriter';

/** A quarter of a second at 9,600 baud, so that an aborted write stops soon even on a slow line. */
const SLICE_BYTES = 256;

/** The binding takes the rate as a signed 32-bit number. */
const MAX_BAUD_RATE = 2 ** 31 - 1;

const NOT_A_PORT = 'it is not a serial port. Check the path';

/** The binding's errors carry no code, only the system's words. The first match wins. */
const MISSING = /No such file|No such device|File not found|Unknown error code 3$/;
const OPEN_FAILURES: [RegExp, string][] = [
  // Windows denies access to a port that is open elsewhere.
  [/Cannot lock port|busy|Access denied/, 'it is in use. Close the terminal or program that has it open'],
  [/Permission denied|not permitted/, "permission was denied. Add this user to the device's group, often dialout"],
  [/Inappropriate ioctl|not supported by device/, NOT_A_PORT],
  [/baud|parameter is incorrect|error code 87/i, 'it does not accept this baud rate. Try 9600 or 115200'],
];

/** The part of serialport's binding that is used here. The package's own typings do not resolve under `exports`. */
interface Binding {
  open(address: SerialAddress): Promise<Parameters<typeof serialPort>[0]>;
  list(): Promise<{ path: string }[]>;
}

export interface SerialAddress {
  path: string;
  baudRate: number;
}

/** Opens a serial port as 8N1 with no flow control. `signal` stops the attempt, and has no effect on the open port. */
export async function openSerial(address: SerialAddress, sink: BackendSink, signal: AbortSignal): Promise<Backend> {
  const port = await openUnlessAborted(address, signal);
  const writer = new SlicedWriter((slice) => port.write(slice), SLICE_BYTES);

  let released: Promise<void> | undefined;
  // Closing an unplugged device can fail, and releases it all the same.
  const release = () => (released ??= port.close().catch(() => {}));

  async function relay(): Promise<void> {
    for (let chunk; (chunk = await port.read().catch(() => undefined));) {
      if (chunk.length > 0) sink.data(chunk);
    }
    const cause = released
      ? 'The port was closed from this side.'
      : `${address.path} was unplugged or hung up. Check the cable, then connect again.`;
    writer.stop();
    await release();
    sink.end({ cause });
  }
  const ended = relay();

  return {
    enter: '\r',
    echoes: true,
    bareLineFeeds: true,
    write: (data, writeSignal) => writer.write(data, writeSignal),
    close: () => release().then(() => ended),
  };
}

/** The system's open cannot be interrupted, and takes seconds over Bluetooth. One that ends too late is undone. */
function openUnlessAborted(address: SerialAddress, signal: AbortSignal): Promise<SerialPort> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(new Error(`Could not open ${address.path}: the attempt was stopped.`));
    if (signal.aborted) return abort();
    signal.addEventListener('abort', abort);
    openPort(address)
      .then((port) => (signal.aborted ? port.close() : resolve(port)))
      .catch(reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

async function openPort({ path, baudRate }: SerialAddress): Promise<SerialPort> {
  if (!Number.isInteger(baudRate) || baudRate < 1 || baudRate > MAX_BAUD_RATE) {
    throw new Error(`${baudRate} is not a baud rate. Give a whole number, such as 9600 or 115200.`);
  }
  if (path === '' || path.includes('\0')) throw new Error('Give the path of a port, such as /dev/ttyUSB0 or COM3.');
  if (isOrdinaryFile(path)) throw new Error(`Could not open ${path}: ${NOT_A_PORT}.`);
  const binding = await loadBinding();
  try {
    return serialPort(await binding.open({ path, baudRate }));
  } catch (error) {
    const { message } = error as Error;
    const words = message.replace(path, '');
    const reason = MISSING.test(words)
      ? `it does not exist. ${await describePorts(binding)}`
      : OPEN_FAILURES.find(([pattern]) => pattern.test(words))?.[1];
    throw new Error(`Could not open ${path}: ${reason ?? message}.`, { cause: error });
  }
}

function isOrdinaryFile(path: string): boolean {
  try {
    // On Windows a port is a name, and even looking at it would open it.
    return process.platform !== 'win32' && !statSync(path).isCharacterDevice();
  } catch {
    return false;
  }
}

async function loadBinding(): Promise<Binding> {
  try {
    const { autoDetect } = await import('@serialport/bindings-cpp');
    return autoDetect() as Binding;
  } catch (error) {
    const system = `${process.platform}-${process.arch}`;
    throw new Error(`Serial ports cannot be used: the driver for ${system} did not load. ${(error as Error).message}`, {
      cause: error,
    });
  }
}

async function describePorts(binding: Binding): Promise<string> {
  try {
    const paths =
      process.platform === 'linux' ? listLinuxSerialPorts() : (await binding.list()).map(({ path }) => path);
    return paths.length > 0 ? `Serial ports: ${paths.join(', ')}` : 'No serial ports were found: check the cable';
  } catch {
    return 'The serial ports could not be listed: check the path and the cable';
  }
}
