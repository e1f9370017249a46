/** The job could not be done, for a reason that the message gives in one line. The command exits with 1. */
export class CrawldexError extends Error {
  override name = 'CrawldexError';
}

/** The arguments or settings are wrong, or a stated limit is passed. The command exits with 2; HTTP answers 400. */
export class UsageError extends CrawldexError {
  override name = 'UsageError';
}

/** Redis or the object store is away, full or busy. The fault is not in the job, so the same call may work later. */
export class TransientError extends CrawldexError {
  /** For the log. */
  get line(): string {
    return this.message;
  }
}

export function messageOf(error: unknown): string {
  // A refused connection to a name with several addresses has an empty message of its own.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message || error.name : String(error);
}

/** The system's or the library's code for an error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** For what programs pass to the library, since JavaScript checks no types. */
export function checkString(what: string, value: unknown): void {
  if (typeof value !== 'string') throw new UsageError(`${what} must be a string, not ${typeOf(value)}`);
}

export function checkObject(what: string, value: unknown): void {
  if (typeof value !== 'object' || value === null)
    throw new UsageError(`${what} must be an object, not ${typeOf(value)}`);
}

export function checkIterable(what: string, value: unknown): void {
  if (typeof value === 'object' && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value))
    return;
  throw new UsageError(`${what} must be an array or another iterable, not ${typeOf(value)}`);
}

function typeOf(value: unknown): string {
  return value === null ? 'null' : typeof value;
}

export function refuseNewerFormat(what: string, found: number, known: number): void {
  if (found > known) {
    throw new CrawldexError(`${what} has format ${found}, and this crawldex reads up to ${known}: upgrade crawldex`);
  }
}
