import { createHash, timingSafeEqual } from 'node:crypto';
import type { FastifyReply, FastifyRequest, onRequestHookHandler } from 'fastify';
import { readCookie, setCookie, sign, unsign } from './cookies.ts';
import { HttpError } from './http-error.ts';
import type { LoginThrottle } from './login-throttle.ts';

const SESSION_SECONDS = 7 * 86_400;

interface TokenAuthOptions {
  role: 'admin' | 'search';
  token: string;
  /** Random, and signs sessions with the token: a forged cookie is then no way to try tokens. */
  secret: string;
  throttle: LoginThrottle;
  /** Whoever that one admits is admitted here too. */
  above?: TokenAuth;
}

/** Admits requests that bring a token, or the session cookie that a browser got for it. */
export class TokenAuth {
  readonly role: TokenAuthOptions['role'];
  readonly #digest: Buffer;
  readonly #sessionKey: string;
  readonly #cookie: string;
  readonly #throttle: LoginThrottle;
  /** This one and those above it. */
  readonly #accepted: TokenAuth[];

  constructor({ role, token, secret, throttle, above }: TokenAuthOptions) {
    this.role = role;
    this.#digest = digestOf(token.trim());
    this.#sessionKey = `${secret}:${role}:${token}`;
    // Browsers share cookies between ports, and two indexes may be served from one host.
    this.#cookie = `crawldex_${role}_${digestOf(secret).toString('hex', 0, 4)}`;
    this.#throttle = throttle;
    this.#accepted = above ? [this, ...above.#accepted] : [this];
  }

  /** Runs before the body is read. */
  readonly hook: onRequestHookHandler = (request, _reply, done) => {
    const bearer = bearerOf(request);
    if (bearer !== undefined) this.#check(request, bearer);
    else if (!this.hasSession(request)) {
      throw unauthorized(`This needs the ${this.role} token: send the header "Authorization: Bearer TOKEN"`);
    } else if (request.method !== 'GET' && request.method !== 'HEAD') refuseOtherSites(request);
    done();
  };

  /** For a request that a hook has admitted: whether it brings this very token. */
  hasToken(request: FastifyRequest): boolean {
    const bearer = bearerOf(request);
    return bearer !== undefined && timingSafeEqual(digestOf(bearer.trim()), this.#digest);
  }

  signIn(reply: FastifyReply, token: string): void {
    refuseOtherSites(reply.request);
    this.#check(reply.request, token);
    const session = sign(String(Date.now() + SESSION_SECONDS * 1000), this.#sessionKey);
    // Links from elsewhere to a search should work at once; those to the dashboard need not.
    const sameSite = this.role === 'admin' ? 'strict' : 'lax';
    setCookie(reply, this.#cookie, session, { maxAge: SESSION_SECONDS, sameSite });
  }

  signOut(reply: FastifyReply): void {
    setCookie(reply, this.#cookie, '', { maxAge: 0 });
  }

  hasSession(request: FastifyRequest): boolean {
    const endOfSession = (auth: TokenAuth) => Number(unsign(readCookie(request, auth.#cookie), auth.#sessionKey));
    return this.#accepted.some((auth) => endOfSession(auth) > Date.now());
  }

  #check(request: FastifyRequest, token: string): void {
    this.#throttle.refuseIfTooMany(request.ip);
    const digest = digestOf(token.trim());
    if (this.#accepted.some((auth) => timingSafeEqual(digest, auth.#digest))) return;
    this.#throttle.add(request.ip);
    throw unauthorized(`That is not the ${this.role} token`);
  }
}

export function bearerOf({ headers }: FastifyRequest): string | undefined {
  return /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
}

function digestOf(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

function unauthorized(message: string): HttpError {
  return new HttpError(401, message, { 'www-authenticate': 'Bearer' });
}

/** SameSite lets other ports and subdomains through. Browsers send Sec-Fetch-Site only to HTTPS and loopback. */
export function refuseOtherSites({ headers, host }: FastifyRequest): void {
  const site = headers['sec-fetch-site'];
  if (site ? site === 'same-origin' : URL.parse(headers.origin ?? '')?.host === host) return;
  throw new HttpError(403, "This request does not come from the server's own pages; a program should send the token");
}
