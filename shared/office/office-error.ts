import { CrawldexError } from '../errors/errors.ts';

export const DAMAGED = 'damaged office file';
export const NEEDS_PASSWORD = 'office file needs a password';
export const OLD_EXCEL = 'old Excel format (.xls) is not read: save it as .xlsx';

/** An office file cannot be read. The message is a short cause, the same for all files that share it. */
export class OfficeError extends CrawldexError {
  override name = 'OfficeError';
}

/** Whatever else goes wrong in a reader, such as an offset past the end, comes from a file that breaks its format. */
export function asOfficeError(error: unknown): OfficeError {
  return error instanceof OfficeError ? error : new OfficeError(DAMAGED, { cause: error });
}
