import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { messageOf, UsageError } from '../errors/errors.ts';
import type { Locate } from './parse-with.ts';

const GLOB_HINT = 'put it in quotes, like the glob "*/private/*"';

/** The value of YAML or JSON, and a way to find each setting's line. No error quotes the text, which may hold passwords. */
export function parseYaml(text: string, path: string): { value: unknown; locate: Locate } {
  const lines = new LineCounter();
  const document = parseDocument(text, { lineCounter: lines, logLevel: 'error' });
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  const [error] = document.errors;
  const star = firstUnknownAlias(document);
  if (star !== undefined && (!error || lineAt(star) <= lineAt(error.pos[0]))) {
    throw new UsageError(`${path}: a value starts with * at line ${lineAt(star)}: ${GLOB_HINT}`);
  }
  if (error) {
    const unquoted = text.split('\n')[lineAt(error.pos[0]) - 1]?.replace(/"[^"]*"|'[^']*'/g, '');
    const hint = unquoted?.includes('*') ? `: if a value there has a *, ${GLOB_HINT}` : '';
    throw new UsageError(`${path}: ${error.message.split('\n')[0].replace(/:$/, '')}${hint}`);
  }
  const locate: Locate = (keys) => {
    const offset = offsetOf(document.contents, keys);
    return offset === undefined ? '' : ` at line ${lineAt(offset)}`;
  };
  try {
    return { value: document.toJS(), locate };
  } catch (cause) {
    throw new UsageError(`${path}: ${messageOf(cause)}`);
  }
}

/** YAML takes a value that starts with * for the name of an anchor. */
function firstUnknownAlias(document: Document): number | undefined {
  let offset: number | undefined;
  visit(document, {
    Alias(_, alias) {
      if (!alias.resolve(document)) offset ??= alias.range?.[0];
    },
  });
  return offset;
}

/** Where the last of these keys stands. For a key that is missing, it is where its parent does. */
function offsetOf(node: unknown, [key, ...inner]: readonly PropertyKey[]): number | undefined {
  if (key === undefined) return undefined;
  const pair = isMap(node)
    ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
    : undefined;
  const value = isSeq(node) ? node.items[Number(key)] : pair?.value;
  const start = pair?.key ?? value;
  return offsetOf(value, inner) ?? (isNode(start) ? start.range?.[0] : undefined);
}
