import { UsageError } from '../errors/errors.ts';
import { MAX_URL_LENGTH, routeOf } from './url-key.ts';

const NAME_AND_PORT = /^[^/:?#]+:\d+(?:[/?#]|$)/;
const SCHEME = /^[a-z][a-z\d+.-]*:/i;
const LOCAL_NAME = /^(?:localhost|[\d.]+|\[.*\]|.*\.localhost)$/;

/** Reads a URL as a person writes one. With no scheme, it gets https, or http if it has a port or is an address. */
export function parseSeed(text: string): URL {
  const written = text.trim();
  const refuse = (why: string): never => {
    const shown = written.slice(0, MAX_URL_LENGTH).replace(/^(\w+:\/\/)?[^/?#]*:[^/?#]*@/, '$1…@');
    throw new UsageError(`"${shown.slice(0, 200)}" is not a URL to crawl: ${why}`);
  };
  if (written.length > MAX_URL_LENGTH) refuse(`it is longer than ${MAX_URL_LENGTH} characters`);
  const hasScheme = SCHEME.test(written) && !NAME_AND_PORT.test(written);
  const url = URL.parse(hasScheme ? written : `https://${written.replace(/^\/\//, '')}`);
  if (!url || /^[./\\](?!\/\w)/.test(written)) return refuse('write it like https://example.org/docs/');
  if (url.protocol !== 'http:' && url.protocol !== 'https:') refuse('it must start with http:// or https://');
  if (!/^(?:\[.*\]|[\w-]+(?:\.[\w-]+)*\.?)$/.test(url.hostname)) refuse('its host name is malformed');
  if (url.username || url.password) {
    throw new UsageError(`The URL for ${url.host} holds a login: put that under "hosts" in the config file instead`);
  }
  if (!hasScheme) {
    const isLocal = LOCAL_NAME.test(url.hostname);
    if (!isLocal && !url.port && !url.hostname.includes('.')) refuse('write it like https://example.org/docs/');
    if ((isLocal || url.port) && !/:443(?:[/?#]|$)/.test(written)) url.protocol = 'http:';
  }
  url.hash = routeOf(url.hash);
  return url;
}
