import { messageOf, TransientError } from '../errors/errors.ts';

/** The error codes with which Redis says "not now". A failed script or transaction has them further into its reply. */
const NOT_READY = /\b(?:LOADING|CLUSTERDOWN|MASTERDOWN)\b/;
const NO_WRITES = /\b(?:OOM|READONLY|MISCONF|TRYAGAIN|BUSY|NOREPLICAS)\b/;

/** It keeps the client's own message, by which ioredis and BullMQ decide their own retries. */
class RedisBusyError extends TransientError {
  override get line(): string {
    return `Redis: ${this.message.replace(/ script: \w+.*/, '')}`;
  }
}

/** Redis gave no answer, or cannot serve its data yet. */
export class RedisAwayError extends RedisBusyError {}

/** Gives an error of the Redis client its class. Any error but a reply means that no answer came. */
export function classify(error: Error): Error {
  if (error instanceof TransientError) return error;
  const [message, options] = [messageOf(error), { cause: error }];
  if (error.name !== 'ReplyError' || NOT_READY.test(message)) return new RedisAwayError(message, options);
  return NO_WRITES.test(message) ? new RedisBusyError(message, options) : error;
}
