import { findAll, type XmlElement, type XmlNode } from './xml.ts';

const MAX_SPACES = 100;

/** The white space that an element stands for, if it is one of those. */
export function spaceOf({ name, attributes }: XmlElement): string | undefined {
  if (name === 's') return ' '.repeat(Math.max(1, Math.min(Number(attributes.c) || 1, MAX_SPACES)));
  return name === 'tab' ? '\t' : name === 'line-break' ? '\n' : undefined;
}

function inlineTextOf(node: XmlNode): string {
  return typeof node === 'string' ? node : (spaceOf(node) ?? node.children.map(inlineTextOf).join(''));
}

/** The paragraphs of an element, a line each, without its comments. */
export function linesOf(element: XmlElement | undefined): string {
  return findAll(element, 'p', 'h', 'annotation')
    .flatMap((paragraph) => (paragraph.name === 'annotation' ? [] : [inlineTextOf(paragraph)]))
    .join('\n');
}

/** A relative address starts inside the file, as if that were a folder. */
export function hrefOf(link: XmlElement | undefined): string | undefined {
  return link?.attributes.href?.replace(/^\.\.\//, '');
}
