import { existsSync, readdirSync, readFileSync } from 'node:fs';

const TERMINALS = '/sys/class/tty';

/** The serial ports that have hardware behind them. serialport's own list needs udevadm, which containers lack. */
export function listLinuxSerialPorts(): string[] {
  return readdirSync(TERMINALS)
    .filter((name) => existsSync(`${TERMINALS}/${name}/device`) && !isPlaceholder(name))
    .map((name) => `/dev/${name}`)
    .filter((path) => existsSync(path));
}

/** The kernel registers up to 32 ttyS devices whatever the machine has. Those with no UART are of type 0. */
function isPlaceholder(name: string): boolean {
  const type = `${TERMINALS}/${name}/type`;
  return existsSync(type) && readFileSync(type, 'latin1').trim() === '0';
}
