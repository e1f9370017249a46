import { ADDRCONFIG, CANCELLED, type LookupAddress, SERVFAIL, TIMEOUT } from 'node:dns';
import { Resolver, lookup as systemLookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import { codeOf } from '../../../shared/errors/errors.ts';
import { sleep } from '../../../shared/runtime/retry.ts';
import { type NameSettings, readNameSettings } from './name-settings.ts';

const QUERY_MS = 3000;
const RESEND_MS = 750;
/** Some name servers never answer for IPv6. RFC 8305 has this wait for the second family. */
const IPV6_GRACE_MS = 50;
const SETTINGS_MS = 10_000;
/** Names that the system answers without DNS. */
const NOT_IN_DNS = /(?:^|\.)(?:localhost|local)\.?$/;

export interface NameResolverOptions {
  /** As `dns.setServers` takes them. The system's by default. */
  servers?: string[];
  readSettings?: () => NameSettings;
  askSystem?: (name: string) => Promise<LookupAddress[]>;
}

/**
 * Looks up any number of names at once. `dns.lookup` runs two at a time for the whole process and cannot be cancelled,
 * so a few dead names would hold up every other host, Redis, S3 and the exit.
 */
export class NameResolver {
  readonly #servers: string[] | undefined;
  readonly #readSettings: () => NameSettings;
  readonly #askSystem: (name: string) => Promise<LookupAddress[]>;
  readonly #running = new Set<Resolver>();
  #settings: { value: NameSettings; until: number } | undefined;
  #systemQueue: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor({ servers, readSettings = readNameSettings, askSystem = askOwnSystem }: NameResolverOptions = {}) {
    this.#servers = servers;
    this.#readSettings = readSettings;
    this.#askSystem = askSystem;
  }

  readonly lookup: LookupFunction = (name, _options, done) => {
    this.#resolve(name).then(
      (addresses) => done(null, addresses),
      (error) => done(error, []),
    );
  };

  close(): void {
    this.#isClosed = true;
    for (const resolver of this.#running) resolver.cancel();
  }

  async #resolve(name: string): Promise<LookupAddress[]> {
    if (!this.#settings || this.#settings.until < Date.now()) {
      this.#settings = { value: this.#readSettings(), until: Date.now() + SETTINGS_MS };
    }
    const settings = this.#settings.value;
    const listed = settings.hosts.get(name.replace(/\.$/, ''));
    const found = listed ?? (NOT_IN_DNS.test(name) ? [] : await this.#search(name, settings));
    // On macOS and Windows a VPN may give a name other addresses, which only the system knows.
    const isFinal = listed || (found.length > 0 && process.platform === 'linux');
    return isFinal ? found.map((address) => ({ address, family: isIP(address) })) : this.#queueForSystem(name);
  }

  /** Empty if DNS does not know the name. It throws if the name's servers fail, as the system would then hang too. */
  async #search(name: string, { searchDomains, ndots, hasIpv6 }: NameSettings): Promise<string[]> {
    const expanded = name.endsWith('.') ? [] : searchDomains.map((domain) => `${name}.${domain}`);
    const candidates = name.split('.').length > ndots ? [name, ...expanded] : [...expanded, name];
    const failures: unknown[] = [];
    for (const candidate of candidates) {
      // After two failures, further search domains are not worth the wait.
      if (failures.length > 1 && candidate !== name) continue;
      try {
        return await this.#query(candidate, hasIpv6);
      } catch (error) {
        // A local stub fails every name without a dot, and leaves it to the system's other sources.
        const hasFailed = codeOf(error) === TIMEOUT || (codeOf(error) === SERVFAIL && candidate.includes('.'));
        if (hasFailed) failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
    return [];
  }

  /** Each query has a resolver of its own: a shared one shortens its time-outs to suit the quickest answers. */
  async #query(name: string, wantsIpv6: boolean): Promise<string[]> {
    this.#refuseIfClosed();
    const resolver = new Resolver({ timeout: RESEND_MS, tries: 4 });
    if (this.#servers) resolver.setServers(this.#servers);
    this.#running.add(resolver);
    const timer = setTimeout(() => resolver.cancel(), QUERY_MS);
    const ipv6 = wantsIpv6 ? resolver.resolve6(name).catch(() => []) : [];
    try {
      const ipv4 = await resolver.resolve4(name);
      return [...ipv4, ...((await Promise.race([ipv6, wantsIpv6 && sleep(IPV6_GRACE_MS)])) || [])];
    } catch (error) {
      if ((await ipv6).length > 0) return ipv6;
      throw codeOf(error) === CANCELLED ? Object.assign(new Error('no answer'), { code: TIMEOUT }) : error;
    } finally {
      clearTimeout(timer);
      resolver.cancel();
      this.#running.delete(resolver);
    }
  }

  /** For multicast DNS, VPNs and directories. One at a time, which leaves the process's other place to Redis and S3. */
  #queueForSystem(name: string): Promise<LookupAddress[]> {
    const addresses = this.#systemQueue.then(() => {
      this.#refuseIfClosed();
      return this.#askSystem(name);
    });
    this.#systemQueue = addresses.catch(() => {});
    return addresses;
  }

  #refuseIfClosed(): void {
    if (this.#isClosed) throw new Error('the client was closed');
  }
}

function askOwnSystem(name: string): Promise<LookupAddress[]> {
  return systemLookup(name, { all: true, hints: name === 'localhost' ? 0 : ADDRCONFIG });
}
