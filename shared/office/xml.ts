import { Parser } from 'htmlparser2';
import { charsetOfBom, decoderFor } from '../charset/decode.ts';
import { DAMAGED, OfficeError } from './office-error.ts';

const CHUNK_BYTES = 1 << 16;
const MAX_DEPTH = 256;
const DECLARED_ENCODING = /^<\?xml[^>]*?encoding\s*=\s*["'](?!utf)([\w-]+)/i;

/** Names have no prefixes, since writers choose their own. */
export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlNode[];
  parent: XmlElement | undefined;
}

export type XmlNode = XmlElement | string;

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Where names collide, the first with a prefix wins: `r:id` over `id`, and a standard's over an extension's. */
function localAttributes(written: Record<string, string>): XmlElement['attributes'] {
  for (const name of Object.keys(written).reverse()) {
    if (name.includes(':') && !name.startsWith('xmlns')) written[localName(name)] = written[name];
  }
  return written;
}

export function charsetOfXml(bytes: Buffer): string {
  return charsetOfBom(bytes) ?? DECLARED_ENCODING.exec(bytes.toString('latin1', 0, 200))?.[1] ?? 'utf-8';
}

/**
 * The outermost elements with one of the names, each whole. Nothing else is kept, so a huge part takes little memory,
 * and their parents have no children. No entity that a file defines is expanded.
 */
export function* elementsOf(bytes: Buffer | undefined, ...names: string[]): Generator<XmlElement> {
  if (!bytes) return;
  const finished: XmlElement[] = [];
  let open: XmlElement | undefined;
  let wanted: XmlElement | undefined;
  let [depth, fallbacks] = [0, 0];
  const parser = new Parser(
    {
      onopentag(tag, attributes) {
        if (++depth > MAX_DEPTH) throw new OfficeError(DAMAGED);
        const name = localName(tag);
        // OOXML says some things twice, the second time for older programs.
        if (fallbacks > 0 || name === 'Fallback') return void fallbacks++;
        const element = { name, attributes: localAttributes(attributes), children: [], parent: open };
        if (wanted) open?.children.push(element);
        else if (names.includes(name)) wanted = element;
        open = element;
      },
      ontext(text) {
        if (wanted && fallbacks === 0) open?.children.push(text);
      },
      onclosetag() {
        depth--;
        if (fallbacks > 0) return void fallbacks--;
        if (wanted && open === wanted) {
          finished.push(wanted);
          wanted = undefined;
        }
        open = open?.parent;
      },
    },
    { xmlMode: true },
  );
  const decoder = decoderFor(charsetOfXml(bytes));
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    parser.write(decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: true }));
    yield* finished.splice(0);
  }
  if (depth > 0) throw new OfficeError(DAMAGED);
}

/** The outermost elements with one of the names below an element. */
export function findAll(element: XmlElement | undefined, ...names: string[]): XmlElement[] {
  const found: XmlElement[] = [];
  const visit = (node: XmlNode): void => {
    if (typeof node === 'string') return;
    if (names.includes(node.name)) found.push(node);
    else node.children.forEach(visit);
  };
  element?.children.forEach(visit);
  return found;
}

/** The element that a path of names leads to, from child to child. */
export function childOf(element: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  return path.reduce(
    (parent, name) =>
      parent?.children.find((node): node is XmlElement => typeof node !== 'string' && node.name === name),
    element,
  );
}

export function ancestorOf({ parent }: XmlElement, name: string): XmlElement | undefined {
  return !parent || parent.name === name ? parent : ancestorOf(parent, name);
}

export function textOf(node: XmlNode | undefined): string {
  return typeof node === 'string' ? node : (node?.children.map(textOf).join('') ?? '');
}

export function isTrue(value: string | undefined): boolean {
  return value === '1' || value === 'true' || value === 'on';
}
