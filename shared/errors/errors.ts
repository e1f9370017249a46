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

export function refuseNewerFormat(what: string, found: number, known: number): void {
  if (found > known) {
    throw new CrawldexError(`${what} has format ${found}, and this crawldex reads up to ${known}: upgrade crawldex`);
  }
}
