import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { networkInterfaces } from 'node:os';

const HOSTS_FILE = process.platform === 'win32' ? `${process.env.SystemRoot}/System32/drivers/etc/hosts` : '/etc/hosts';

/** What the system's resolver goes by, and a plain DNS query does not. */
export interface NameSettings {
  /** The addresses of each name in the hosts file. */
  hosts: Map<string, string[]>;
  searchDomains: string[];
  /** A name with fewer dots is tried in the search domains first. */
  ndots: number;
  hasIpv6: boolean;
}

export function readNameSettings(hostsFile = HOSTS_FILE, resolvConf = '/etc/resolv.conf'): NameSettings {
  const hosts = new Map<string, string[]>();
  for (const [address, ...names] of wordsByLine(hostsFile)) {
    if (isIP(address)) for (const name of names) hosts.set(name, [...(hosts.get(name) ?? []), address]);
  }
  const lines = wordsByLine(resolvConf);
  const { LOCALDOMAIN, RES_OPTIONS = '' } = process.env;
  const listed = lines.findLast(([key]) => key === 'search' || key === 'domain')?.slice(1) ?? [];
  const options = [...lines.filter(([key]) => key === 'options').flat(), ...RES_OPTIONS.split(/\s+/)];
  return {
    hosts,
    searchDomains: (LOCALDOMAIN?.split(/\s+/) ?? listed).filter((domain) => /\w/.test(domain)),
    ndots: Number(options.findLast((option) => /^ndots:\d+$/.test(option))?.slice('ndots:'.length) ?? 1),
    hasIpv6: hasIpv6(),
  };
}

function wordsByLine(file: string): string[][] {
  try {
    const lines = readFileSync(file, 'utf8').toLowerCase().split('\n');
    return lines.map((line) => line.split(/[#;]/, 1)[0].trim().split(/\s+/));
  } catch {
    return [];
  }
}

function hasIpv6(): boolean {
  try {
    const addresses = Object.values(networkInterfaces()).flatMap((list) => list ?? []);
    return addresses.some(({ family, internal, scopeid }) => family === 'IPv6' && !internal && !scopeid);
  } catch {
    // Some sandboxes hide the interfaces.
    return false;
  }
}
