import { messageOf, TransientError } from '../errors/errors.ts';

const MAX_CAUSE_CHARS = 300;

/** The object store failed. */
export class StoreError extends TransientError {
  override name = 'StoreError';
}

/** `action` completes "Cannot …", as in "write KEY to STORE". */
export function storeError(action: string, cause: unknown, reason = messageOf(cause)): StoreError {
  // The reason may be a server's own text.
  const line = reason.replace(/[\s\p{Cc}]+/gu, ' ').slice(0, MAX_CAUSE_CHARS);
  return new StoreError(`Cannot ${action}: ${line.trim()}`, { cause });
}
