import { isIPv4 } from 'node:net';

export interface Address {
  host: string;
  /** 0 lets the system choose. */
  port: number;
}

export const DEFAULT_ADDRESS: Address = { host: '127.0.0.1', port: 0 };

/** `PORT`, `:PORT`, `HOST:PORT` or `[IPV6]:PORT`. */
export const ADDRESS = /^(?:(?:([\w.-]*)|\[([\da-f:.]+)\]):)?(\d+)$/i;

/** Undefined if it is no address. */
export function parseAddress(text: string): Address | undefined {
  const [, name, ipv6, port] = ADDRESS.exec(text) ?? [];
  return Number(port) <= 65535 ? { host: name || ipv6 || DEFAULT_ADDRESS.host, port: Number(port) } : undefined;
}

export function isLoopback(host: string): boolean {
  return /^(?:localhost|::1|\[::1\])$/i.test(host) || (isIPv4(host) && host.startsWith('127.'));
}

export function formatAddress({ host, port }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
