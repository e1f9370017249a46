import { constants } from 'node:crypto';
import type { LookupAddress } from 'node:dns';
import { once } from 'node:events';
import { connect, isIP, type LookupFunction, type Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { codeOf, messageOf } from '../../../shared/errors/errors.ts';
import { formatHead } from '../../../shared/warc/fields.ts';
import { bareHostname, noAnswerFor, refusePrivate, resolveHost } from './address-guard.ts';
import type { Deadline } from './deadline.ts';
import { FetchError, toFetchError } from './fetch-error.ts';
import { exchangeLeniently } from './lenient-exchange.ts';
import { type HttpProxy, portOf, proxyRefusal } from './proxies.ts';

/** Node's 250 ms gives up on the working address of a distant server. */
const NEXT_ADDRESS_AFTER_MS = 1500;

let secureContext: SecureContext | undefined;

export interface Route {
  url: URL;
  allowPrivate: boolean;
  proxy: HttpProxy | undefined;
}

/** A socket on which the route's requests can be written. Only addresses that passed the guard are dialled. */
export async function dial(route: Route, lookup: LookupFunction, deadline: Deadline): Promise<Socket> {
  const { url, allowPrivate, proxy } = route;
  const resolve = (target: URL): Promise<LookupAddress[]> =>
    deadline.race(resolveHost(bareHostname(target), lookup)).catch((error) => {
      throw error instanceof FetchError && error.reason === 'timeout' ? noAnswerFor(target.hostname) : error;
    });
  if (!proxy) {
    const addresses = await resolve(url);
    if (!allowPrivate) refusePrivate(bareHostname(url), addresses);
    return secure(await connectTo(url, addresses, deadline), url, deadline);
  }
  // A name may be known to the proxy alone.
  if (!allowPrivate) refusePrivate(bareHostname(url), await resolve(url).catch(() => []));
  const socket = await resolve(proxy.url)
    .then(async (addresses) => secure(await connectTo(proxy.url, addresses, deadline), proxy.url, deadline))
    .catch((error) => {
      throw new FetchError('connection', `the proxy ${proxy.url.host} failed: ${toFetchError(error).message}`);
    });
  if (url.protocol === 'https:') await openTunnel(socket, url, proxy, deadline);
  return secure(socket, url, deadline);
}

async function connectTo(url: URL, addresses: LookupAddress[], deadline: Deadline): Promise<Socket> {
  const socket = connect({
    host: bareHostname(url),
    port: portOf(url),
    noDelay: true,
    autoSelectFamily: true,
    autoSelectFamilyAttemptTimeout: NEXT_ADDRESS_AFTER_MS,
    // A second look-up could give other addresses than those that were checked.
    lookup: (_name, _options, done) => setImmediate(done, null, addresses),
  });
  return ready(socket, 'connect', deadline);
}

async function secure(plain: Socket, url: URL, deadline: Deadline): Promise<Socket> {
  if (url.protocol !== 'https:') return plain;
  const tls = await import('node:tls');
  // Browsers still talk to servers that predate secure renegotiation.
  secureContext ??= tls.createSecureContext({ secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT });
  const host = bareHostname(url).replace(/\.$/, '');
  const servername = isIP(host) ? undefined : host;
  const socket = tls.connect({ socket: plain, host, servername, secureContext, ALPNProtocols: ['http/1.1'] });
  return ready(socket, 'secureConnect', deadline).catch((error) => {
    plain.destroy();
    if (error instanceof FetchError || /^E(?:CONNRESET|PIPE|TIMEDOUT)$/.test(codeOf(error) ?? '')) throw error;
    const cause = /:SSL routines:[^:]*:([^:]+)/.exec(messageOf(error))?.[1] ?? messageOf(error).slice(0, 200);
    throw new FetchError('tls', `no secure connection: ${cause}`);
  });
}

async function ready(socket: Socket, event: string, deadline: Deadline): Promise<Socket> {
  // Between its users a socket may fail with nobody listening; the next one finds it destroyed.
  socket.on('error', () => {});
  await deadline.race(once(socket, event), socket);
  return socket;
}

async function openTunnel(socket: Socket, url: URL, proxy: HttpProxy, deadline: Deadline): Promise<void> {
  const target = `${url.hostname}:${portOf(url)}`;
  const fields: [string, string][] = [['Host', target]];
  if (proxy.authorization) fields.push(['Proxy-Authorization', proxy.authorization]);
  const onHead = (status: number): boolean => {
    if (status >= 300) throw proxyRefusal(status);
    return false;
  };
  const request = formatHead(`CONNECT ${target} HTTP/1.1`, fields);
  await deadline.race(exchangeLeniently(socket, request, { onHead, onData: () => false }), socket);
}
