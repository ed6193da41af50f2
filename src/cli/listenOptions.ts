/** What `watch` and `headless` share on the command line. */
import { parse } from '../web/access';
import { DEFAULT_ADDRESS, parseAddress } from '../web/address';
import type { ListenOptions, WebServer } from '../web/server';
import { UsageError, type Option } from './command';

export const ALLOW_ORIGIN = {
  'allow-origin': { value: 'URL', multiple: true, help: 'Let pages from this origin connect too. May be repeated.' },
} satisfies Record<string, Option>;

export type ListenValues = { listen?: string; token?: boolean; 'allow-origin'?: string[] };

export function listenOptions({ listen, token = true, 'allow-origin': urls = [] }: ListenValues): ListenOptions {
  const address = listen ? parseAddress(listen) : DEFAULT_ADDRESS;
  if (!address) throw new UsageError(`--listen takes a port or an address such as 127.0.0.1:8080, not "${listen}".`);
  const origins = urls.map((url) => {
    const origin = parse(url)?.origin;
    if (origin?.startsWith('http')) return origin;
    throw new UsageError(`--allow-origin takes a URL such as http://localhost:3000, not "${url}".`);
  });
  return { address, needsToken: token, origins };
}

export function warnIfExposed({ isLoopback }: WebServer): void {
  if (!isLoopback) {
    console.error(
      'Other machines can connect, and nothing is encrypted. Outside a network that you trust, use an ssh tunnel.',
    );
  }
}
