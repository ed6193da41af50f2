/** Decides which hosts a confined program may connect to. */
import { isIP, type LookupFunction } from 'node:net';
import { isLoopbackAddress, isLoopbackName } from '@anthropic-ai/sandbox-runtime/dist/sandbox/address.js';
import { matchesDomainPatternWithPort } from '@anthropic-ai/sandbox-runtime/dist/sandbox/domain-pattern.js';
import { canonicalizeHost, isValidHost } from '@anthropic-ai/sandbox-runtime/dist/sandbox/parent-proxy.js';
import {
  createResolvedAddressGuard,
  type ResolvedAddressGuard,
} from '@anthropic-ai/sandbox-runtime/dist/sandbox/resolved-address-guard.js';
import { namesAddress, type SandboxSettings } from '../settings';

/** The runtime adds loopback, link-local and metadata addresses, and this machine's own. */
const PRIVATE_NETWORKS = ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', '100.64.0.0/10', 'fc00::/7'];

export class NetworkFilter {
  private readonly guard: ResolvedAddressGuard;

  constructor(private readonly settings: SandboxSettings) {
    const { allowedDomains, deniedDomains, allowLocalNetwork } = settings;
    const deniedResolvedAddresses = allowLocalNetwork ? [] : PRIVATE_NETWORKS;
    this.guard = createResolvedAddressGuard({ allowedDomains, deniedDomains, deniedResolvedAddresses });
  }

  /** Why the connection is refused, as the end of a sentence. Undefined if the name passes; `lookup` judges its address. */
  refusal(spelled: string, port: number): string | undefined {
    const { network, allowedDomains, deniedDomains, allowLocalNetwork } = this.settings;
    const host = canonicalizeHost(spelled);
    if (network === 'off') return 'its network is off';
    if (host === undefined || !isValidHost(spelled.replace(/^\[(.*)\]$/, '$1'))) return 'that is not a host name';
    const names = isLoopback(host) ? [host, ...loopbackAliases(host)] : [host];
    const isIn = (entries: string[]) =>
      entries.some((entry) => names.some((name) => matchesDomainPatternWithPort(name, port, entry)));
    if (isIn(deniedDomains)) return 'it is in deniedDomains';
    if (isIn(allowedDomains.filter(namesAddress))) return undefined;
    if (network === 'limited' && !isIn(allowedDomains)) return 'it is not in allowedDomains';
    if (isLoopback(host) && allowLocalNetwork) return undefined;
    // The guard passes any address that is asked for as one, so it is asked as if a name had led to it.
    const isLocal = isLoopback(host) || (isIP(host) !== 0 && !this.guard.permits('name.invalid', host, port));
    return isLocal ? LOCAL : undefined;
  }

  /** Looks up a name, and fails if it leads only to addresses that are refused. */
  lookup(port: number): LookupFunction {
    return this.guard.lookupFor(port);
  }

  /** The ports of this machine's loopback that are listed one by one. */
  get loopbackPorts(): number[] {
    const ports = this.settings.allowedDomains.map((entry) => /^(?:localhost|127\.0\.0\.1):(\d+)$/i.exec(entry)?.[1]);
    return [...new Set(ports.map(Number))].filter((port) => port > 0 && !this.refusal('localhost', port));
  }
}

export const LOCAL = 'it is on this machine or the local network, and not in allowedDomains';

export function isLoopback(host: string): boolean {
  const name = canonicalizeHost(host) ?? host;
  return isLoopbackName(name) || isLoopbackAddress(name);
}

function loopbackAliases(host: string): string[] {
  const aliases = ['localhost', '127.0.0.1', '::1'];
  return aliases.includes(host) || isLoopbackName(host) ? aliases : [];
}
