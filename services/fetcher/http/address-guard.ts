import { type LookupAddress, TIMEOUT } from 'node:dns';
import { createRequire } from 'node:module';
import { isIP, type LookupFunction } from 'node:net';
import { codeOf, messageOf } from '../../../shared/errors/errors.ts';
import { FetchError } from './fetch-error.ts';

const require = createRequire(import.meta.url);

/** Loaded when needed: a crawl of a named host never classifies an address. */
export const ipaddr = (): typeof import('ipaddr.js') => require('ipaddr.js');

/** Where an IPv6 address carries the IPv4 address that its packets end up at: mapped, NAT64 and 6to4. */
const CARRIERS: [range: string, offset: number][] = [
  ['::ffff:0:0/96', 12],
  ['64:ff9b::/96', 12],
  ['2002::/16', 2],
];

/** Whether an IP address is an ordinary one on the public internet. */
export function isPublicAddress(text: string): boolean {
  const ip = ipaddr();
  if (!isIP(text) || !ip.isValid(text)) return false;
  const address = ip.parse(text);
  if (address.kind() === 'ipv4') return address.range() === 'unicast';
  const isIn = (range: string): boolean => address.match(ip.parseCIDR(range));
  const offset = CARRIERS.find(([range]) => isIn(range))?.[1];
  if (offset === undefined) return isIn('2000::/3') && address.range() === 'unicast';
  return ip.fromByteArray(address.toByteArray().slice(offset, offset + 4)).range() === 'unicast';
}

export function refusePrivate(hostname: string, addresses: LookupAddress[]): void {
  const found = addresses.find(({ address }) => !isPublicAddress(address))?.address;
  if (found === undefined) return;
  const subject = found === hostname ? `${found} is` : `${hostname} resolves to ${found},`;
  throw new FetchError('private-address', `${subject} a private address: name it in a seed, or use --allow-private`);
}

/** A URL's host name as a resolver or a socket takes it. */
export function bareHostname(url: URL): string {
  return url.hostname.startsWith('[') ? url.hostname.slice(1, -1) : url.hostname;
}

export function noAnswerFor(hostname: string): FetchError {
  return new FetchError('dns', `no name server answers for ${hostname}`, true);
}

/** All addresses of a name, or the address that it spells. */
export async function resolveHost(hostname: string, lookup: LookupFunction): Promise<LookupAddress[]> {
  if (isIP(hostname)) return [{ address: hostname, family: isIP(hostname) }];
  return new Promise((resolve, reject) => {
    lookup(hostname, { all: true }, (error, found) => {
      if (!error && found.length > 0) {
        resolve(typeof found === 'string' ? [{ address: found, family: isIP(found) }] : found);
      } else if (!error || codeOf(error) === 'ENOTFOUND' || codeOf(error) === 'ENODATA') {
        reject(new FetchError('dns', `the name ${hostname} does not exist`));
      } else if (codeOf(error) === TIMEOUT) reject(noAnswerFor(hostname));
      else reject(new FetchError('dns', `cannot look up ${hostname} (${codeOf(error) ?? messageOf(error)})`, true));
    });
  });
}
