import { CrawldexError, codeOf, messageOf, UsageError } from '../errors/errors.ts';
import type { RedisTarget } from './address.ts';
import type { RedisClient } from './client.ts';
import { RedisAwayError } from './errors.ts';

export const ANSWER_MS = 5000;

/** Asks a new client once it is ready. At the first error it closes the client and says what to change. */
export async function handshake<T>(client: RedisClient, target: RedisTarget, ask: () => Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  let fail: (error: unknown) => void = () => {};
  const closed = () => fail(new Error('closed'));
  try {
    return await new Promise<T>((resolve, reject) => {
      fail = reject;
      timer = setTimeout(() => reject(new Error('silent')), ANSWER_MS);
      client.on('error', fail);
      client.on('close', closed);
      client.once('ready', () => ask().then(resolve, reject));
    });
  } catch (error) {
    client.disconnect();
    throw 'nodes' in client ? explainCluster(target) : explain((error as Error).cause ?? error, target);
  } finally {
    clearTimeout(timer);
    client.off('error', fail);
    client.off('close', closed);
  }
}

function explainCluster({ name }: RedisTarget): CrawldexError {
  return new CrawldexError(`${name} answers, but its cluster is down or its nodes cannot be reached from here`);
}

function explain(error: unknown, { name, options }: RedisTarget): CrawldexError {
  const [message, code] = [messageOf(error).split('\n')[0], codeOf(error) ?? ''];
  if (/^NOAUTH/.test(message)) return new UsageError(`${name} needs a password: use redis://:PASSWORD@host:port`);
  if (/^WRONGPASS|invalid password/.test(message)) {
    return new UsageError(`${name} refuses the user or password in REDIS_URL`);
  }
  const forbidden = /^NOPERM.*'([\w|]+)' command/.exec(message)?.[1];
  if (forbidden)
    return new UsageError(
      `The user in REDIS_URL may not run ${forbidden.toUpperCase()} on ${name}: add +${forbidden} to its ACL`,
    );
  if (/DB index|SELECT is not allowed/.test(message)) return new UsageError(`${name} has no database ${options.db}`);
  if (/CERTIFICATE_REQUIRED/.test(code)) {
    return new UsageError(`${name} wants a client certificate: add ?cert=FILE&key=FILE to REDIS_URL`);
  }
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    const hint = code === 'ERR_TLS_CERT_ALTNAME_INVALID' ? '' : ': for a private authority, add ?ca=FILE to REDIS_URL';
    return new UsageError(`The certificate of ${name} is not trusted (${message})${hint}`);
  }
  if (/^Protocol error|^Unknown RESP/.test(message))
    return new UsageError(`${name} is some other kind of server: check REDIS_URL`);

  const isSilent = message === 'silent' || message === 'Command timed out' || code === 'ETIMEDOUT';
  const isClosed = message === 'closed' || code === 'ECONNRESET' || code === 'EPIPE';
  const reason = isSilent ? `no answer in ${ANSWER_MS / 1000} s` : isClosed ? 'it closed the connection' : message;
  let hint = '';
  if (options.tls && (isSilent || isClosed || /SSL|EPROTO/.test(code))) hint = ' (without TLS, use redis://)';
  if (options.host && !options.tls && isClosed) hint = ' (with TLS, use rediss://)';
  return new RedisAwayError(`Cannot reach ${name}: ${reason}${hint}`);
}
