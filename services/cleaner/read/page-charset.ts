import { isAscii, isUtf8 } from 'node:buffer';
import { charsetOfBom, charsetOfLabel } from '../../../shared/charset/decode.ts';
import { detectCharset } from '../../../shared/charset/detect.ts';
import { Attribute, Tag } from './html/names.ts';
import { TagReader } from './html/tag-reader.ts';

const FIRST_LOOK_BYTES = 1024;
/** A browser starts again when it meets a declaration after its first look. */
const META_SEARCH_BYTES = 1 << 18;
const PROBE_BYTES = 1 << 16;
const CHARSET_IN_CONTENT = /charset\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s;"'][^\s;]*))/i;
const XML_ENCODING = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([^"'>]+)["']/;

/** Markup that could be read as ASCII is not in UTF-16, whatever it says. */
function charsetDeclaredAs(label: string | undefined): string | undefined {
  const charset = label ? charsetOfLabel(label) : undefined;
  if (charset?.startsWith('utf-16')) return 'utf-8';
  return charset === 'x-user-defined' ? 'windows-1252' : charset;
}

function charsetOfMeta(markup: Buffer, looksInScripts: boolean): string | undefined {
  const reader = new TagReader(markup);
  let charset: string | undefined;
  const skip = () => {};
  const open = (tag: number) => {
    if (tag !== Tag.meta) return;
    charset = charsetDeclaredAs(reader.value(Attribute.charset));
    if (!charset && reader.value(Attribute['http-equiv'])?.toLowerCase() === 'content-type') {
      charset = charsetDeclaredAs(CHARSET_IN_CONTENT.exec(reader.keyword(Attribute.content))?.slice(1).join(''));
    }
    if (charset) reader.stop();
  };
  // The standard's first look knows no elements, and so finds a tag inside a script as well.
  const rawText = (_: number, start: number, end: number) => {
    if (!looksInScripts || start >= FIRST_LOOK_BYTES) return;
    charset = charsetOfMeta(markup.subarray(start, Math.min(end, FIRST_LOOK_BYTES)), false);
    if (charset) reader.stop();
  };
  reader.read({ open, close: skip, text: skip, rawText });
  return charset;
}

/** The encoding that markup names for itself, in a meta tag or an XML declaration. */
export function charsetInMarkup(body: Buffer, isXml: boolean): string | undefined {
  const ofXml = charsetDeclaredAs(XML_ENCODING.exec(body.toString('latin1', 0, 200))?.[1]);
  return (isXml ? ofXml : undefined) ?? charsetOfMeta(body.subarray(0, META_SEARCH_BYTES), true) ?? ofXml;
}

/** Text in another encoding breaks as UTF-8 more often than it forms a character by chance. */
function isBrokenAsUtf8(body: Buffer): boolean {
  if (isUtf8(body)) return false;
  const start = Math.max(
    0,
    body.findIndex((byte) => byte > 0x7f),
  );
  const text = new TextDecoder().decode(body.subarray(start, start + PROBE_BYTES), { stream: true });
  return (text.match(/\ufffd/g)?.length ?? 0) * 2 > (text.match(/[^\0-\x7f]/g)?.length ?? 0);
}

/** Servers and templates name these two by default, so they are the ones that the bytes may refute. */
function fitsBytes(charset: string, body: Buffer): boolean {
  if (charset === 'utf-8') return !isBrokenAsUtf8(body);
  if (charset === 'windows-1252') return isAscii(body) || !isUtf8(body);
  return charset !== 'replacement';
}

/** In the HTML standard's order: byte order mark, Content-Type, the markup, and then a guess from the bytes. */
export function charsetOfPage(body: Buffer, headerLabel: string | undefined, markup: 'html' | 'xml' | 'none'): string {
  const marked = charsetOfBom(body);
  if (marked) return marked;
  const ofHeader = headerLabel ? charsetOfLabel(headerLabel) : undefined;
  const isUnmarkedUtf16 = (body[0] === 0) !== (body[1] === 0) && (body[2] === 0) !== (body[3] === 0);
  if (isUnmarkedUtf16 && !ofHeader?.startsWith('utf-16')) return detectCharset(body);
  if (ofHeader && fitsBytes(ofHeader, body)) return ofHeader;
  const ofMarkup = markup === 'none' ? undefined : charsetInMarkup(body, markup === 'xml');
  return ofMarkup && fitsBytes(ofMarkup, body) ? ofMarkup : detectCharset(body);
}
