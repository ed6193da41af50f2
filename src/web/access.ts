/** Who may open a page or a socket. */
import { timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isLoopback } from './address';

export interface Access {
  /** Undefined only on loopback, and only when asked for. */
  token: string | undefined;
  /** Pages from these origins may connect, besides our own. */
  origins: string[];
}

/** Why a request is refused, if it is. */
export function refusalOf(
  { token, origins }: Access,
  url: URL,
  { host = '', origin }: IncomingHttpHeaders,
): string | undefined {
  if (origin !== undefined && !origins.includes(origin) && parse(origin)?.host !== host.toLowerCase()) {
    return 'A page from another origin may not connect. Name that origin with --allow-origin.';
  }
  if (token === undefined) {
    // A site can point its own name at 127.0.0.1, and its pages then count as being from the same origin.
    return isLoopback(parse(`http://${host}`)?.hostname ?? '')
      ? undefined
      : 'Use 127.0.0.1 or localhost as the address.';
  }
  const [given, expected] = [Buffer.from(url.searchParams.get('token') ?? ''), Buffer.from(token)];
  const isRight = given.length === expected.length && timingSafeEqual(given, expected);
  return isRight ? undefined : 'The token is missing or wrong. Use the whole URL that was printed, with its ?token=.';
}

export function parse(url: string): URL | undefined {
  return URL.canParse(url) ? new URL(url) : undefined;
}
