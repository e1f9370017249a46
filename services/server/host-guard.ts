import { HttpError } from '../../shared/web/http-error.ts';

export const DEFAULT_HOST = '127.0.0.1';

const LOOPBACK = /^(?:(?:.+\.)?localhost\.?|127(?:\.\d+){3}|\[::1\]|\[::ffff:7f[\da-f]{2}:[\da-f]+\])$/;

/** The name in a Host header or an address, as a browser would write it. */
function nameOf(host: string): string {
  return (URL.parse(`http://${host}`) ?? URL.parse(`http://[${host}]`))?.hostname ?? '';
}

export function isLoopback(host: string): boolean {
  return LOOPBACK.test(nameOf(host));
}

/** A site can point its own name at 127.0.0.1, and its pages could then read a server that listens there. */
export function hostGuard(allowedHosts: string[]): (header: string | undefined) => void {
  const allowed = new Set(allowedHosts.map(nameOf));
  let lastAllowed: string | undefined;
  return (header) => {
    if (header === lastAllowed || header === undefined) return;
    if (!isLoopback(header) && !allowed.has(nameOf(header))) {
      throw new HttpError(403, `This server does not answer for "${header}": add that name to server.allowedHosts`);
    }
    lastAllowed = header;
  };
}
