import { EnvHttpProxyAgent, fetch, type RequestInit, type Response } from 'undici';
import { messageOf } from '../errors/errors.ts';

let agent: EnvHttpProxyAgent | undefined;

/** A request to a server that the operator has named, through the environment's proxy unless it is on this machine. */
export function request(url: string, init: RequestInit, token?: string): Promise<Response> {
  const { no_proxy, NO_PROXY } = process.env;
  const exempt = no_proxy ?? NO_PROXY ?? '';
  agent ??= new EnvHttpProxyAgent({ noProxy: exempt === '*' ? exempt : `localhost,127.0.0.1,[::1],${exempt}` });
  const headers = { ...init.headers, ...(token && { authorization: `Bearer ${token}` }) };
  return fetch(url, { ...init, headers, dispatcher: agent });
}

/** `fetch` only says that it failed, and has the reason as its cause. */
export function reasonOf(error: unknown): string {
  return messageOf(error instanceof Error && error.cause ? error.cause : error);
}
