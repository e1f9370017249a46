import { UsageError } from '../../../shared/errors/errors.ts';
import { basicAuth } from './proxies.ts';

const NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const VALUE = /^[\t -~\x80-\xff]*$/;
const SET_BY_CLIENT = /^(?:connection|keep-alive|upgrade|expect|content-length|transfer-encoding)$/;

export type Headers = Record<string, string>;

/** What to send to one host, and to no other. */
export interface HostAccess {
  headers?: Headers;
  username?: string;
  password?: string;
}

export function defaultHeaders(userAgent: string): Headers {
  return {
    'user-agent': checkedValue(userAgent, 'The user agent'),
    accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8',
    // Some servers refuse a request without it. Naming a language would turn sites away from their own.
    'accept-language': '*',
    'accept-encoding': 'gzip, deflate, br',
  };
}

/** With names in lower case. A value may be a secret, so no message shows one. */
export function hostHeaders(host: string, { headers = {}, username, password }: HostAccess): Headers {
  const entries = Object.entries(headers).map(([name, value]) => {
    if (!NAME.test(name)) throw new UsageError(`A header for ${host} has a malformed name`);
    if (SET_BY_CLIENT.test(name.toLowerCase())) throw new UsageError(`The header ${name} for ${host} cannot be set`);
    return [name.toLowerCase(), checkedValue(value, `The header ${name} for ${host}`)];
  });
  if (username || password) entries.push(['authorization', basicAuth(username ?? '', password ?? '')]);
  return Object.fromEntries(entries);
}

/** Leaves out what cannot be sent, such as a validator from a malformed response. */
export function sendableHeaders(headers: Headers): Headers {
  return Object.fromEntries(Object.entries(headers).filter(([name, value]) => NAME.test(name) && VALUE.test(value)));
}

/** As UTF-8, a character for each byte. */
function checkedValue(value: string, what: string): string {
  const bytes = Buffer.from(value.trim()).toString('latin1');
  if (!VALUE.test(bytes)) throw new UsageError(`${what} holds a line break or another control character`);
  return bytes;
}
