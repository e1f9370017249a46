import type { Cheerio, CheerioAPI } from 'cheerio/slim';

export type Node = ReturnType<ReturnType<CheerioAPI['root']>['contents']> extends Cheerio<infer Child> ? Child : never;
export type Element = Extract<Node, { attribs: unknown }>;

export function isElement(node: Node): node is Element {
  return 'attribs' in node;
}

/** The elements in a container, with those of any `div` in that one's place. */
export function partsOf({ children }: { children: Node[] }): Element[] {
  return children.filter(isElement).flatMap((child) => (child.name === 'div' ? partsOf(child) : child));
}

export function textOf(node: Node): string {
  if (isElement(node)) return node.name === 'br' ? ' ' : node.children.map(textOf).join('');
  return 'data' in node ? node.data : '';
}
