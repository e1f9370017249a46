import { codeSpan, escapeLabel, escapeText, link, withoutControls } from '../../../shared/markdown/syntax.ts';
import { type Element, isElement, type Node, textOf } from './nodes.ts';

const DELIMITERS: Record<string, string> = { strong: '**', em: '*', del: '~~' };
const WORD = /[\p{L}\p{N}]/u;
/** Beside a delimiter, these let it open or close whatever it encloses. */
const BOUNDARY = /^[\s!-)+-/:-@[\]^{-}]?$/;

export interface InlineContext {
  /** The address that a link is written with. Undefined for one that a reader cannot follow. */
  resolve(href: string): string | undefined;
  /** In a heading or a term, which stands out already: no emphasis, and no link to its own page. */
  isTitle?: boolean;
  isInLink?: boolean;
}

interface Piece {
  text: string;
  delimiter?: string;
}

/** The content of a paragraph, with a line break for each `br`. */
export function inlineOf({ children }: Element, context: InlineContext): string {
  const pieces = children.flatMap((child) => piecesOf(child, context)).filter(({ text }) => text);
  const written: string[] = [];
  for (const [at, { text, delimiter }] of pieces.entries()) {
    const before = written.at(-1)?.at(-1) ?? '';
    const after = pieces[at + 1]?.text[0] ?? '';
    const canMark = delimiter && allowsDelimiter(text[0], before) && allowsDelimiter(text.slice(-1), after);
    const piece = canMark ? delimiter + text + delimiter : text;
    // Two pieces must not join into an image, a link or one span of code.
    const seam = before + piece[0];
    if (seam === '![') written.push(`${written.pop()?.slice(0, -1)}\\!`);
    else if (seam === '](') written.push('\\');
    else if (seam === '``') written.push(' ');
    written.push(piece);
  }
  return written.join('');
}

/** Elsewhere CommonMark would show the delimiter itself, so the emphasis is dropped. */
function allowsDelimiter(inner: string, outer: string): boolean {
  return inner !== '*' && inner !== '~' && (BOUNDARY.test(outer) || (WORD.test(inner) && !'*~\\'.includes(outer)));
}

function piecesOf(node: Node, context: InlineContext): Piece[] {
  const escaped = context.isInLink ? escapeLabel : escapeText;
  if (!isElement(node)) return [{ text: escaped(textOf(node)) }];
  const { name, attribs } = node;
  if (name === 'br') return [{ text: context.isInLink ? ' ' : '\n' }];
  if (name === 'img') return [{ text: imageOf(node, context) }];
  if (name === 'code') return withSpacesOutside(withoutControls(textOf(node)), (code) => ({ text: codeSpan(code) }));
  if (name === 'a') {
    const address = context.isTitle && attribs.href?.startsWith('#') ? undefined : context.resolve(attribs.href ?? '');
    if (address === undefined) return node.children.flatMap((child) => piecesOf(child, context));
    return withSpacesOutside(inlineOf(node, { ...context, isInLink: true }), (label) => ({
      text: link(label, address),
    }));
  }
  const inner = inlineOf(node, context);
  if (name === 'sup' || name === 'sub')
    return withSpacesOutside(inner, (text) => ({ text: `<${name}>${text}</${name}>` }));
  const delimiter = context.isTitle && name !== 'del' ? undefined : DELIMITERS[name];
  return inner.split(/(\n)/).flatMap((line) => withSpacesOutside(line, (text) => ({ text, delimiter })));
}

function withSpacesOutside(text: string, mark: (trimmed: string) => Piece): Piece[] {
  const trimmed = text.trim();
  if (!trimmed) return [{ text }];
  const start = text.length - text.trimStart().length;
  return [{ text: text.slice(0, start) }, mark(trimmed), { text: text.slice(start + trimmed.length) }];
}

/** One with no alternative text is decoration. A page that loads images late has a placeholder in `src`. */
function imageOf({ attribs }: Element, { resolve }: InlineContext): string {
  const alt = escapeLabel(attribs.alt ?? '').trim();
  const source = attribs['data-src'] || attribs.src;
  const address = alt && source && resolve(source);
  return address ? `!${link(alt, address)}` : '';
}
