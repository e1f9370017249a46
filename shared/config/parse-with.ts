import type { ZodType } from 'zod';
import { UsageError } from '../errors/errors.ts';

/** Says where a setting stands in its file, such as ` at line 3`; empty if it has no such place. */
export type Locate = (path: readonly PropertyKey[]) => string;

/** The checked value, or a one-line error that names the first wrong setting. */
export function parseWith<Value>(schema: ZodType<Value>, value: unknown, what: string, locate?: Locate): Value {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const { path, message } = issue;
  const where = locate?.(issue.code === 'unrecognized_keys' ? [...path, issue.keys[0]] : path) ?? '';
  throw new UsageError(`${what}: ${path.length ? `${path.join('.')}: ` : ''}${message}${where}`);
}
