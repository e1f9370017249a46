import { type Element, isElement } from './nodes.ts';

/** As Prism, highlight.js, Sphinx, GitHub, SyntaxHighlighter and Pandoc name it in a class. */
const IN_CLASS = /(?:^|\s)(?:language-|lang-|highlight-(?:source-)?|brush:\s*|sourceCode\s+)([\w+#.-]+)/;
/** Other generators make the bare name a class. */
const BARE_CLASS =
  /(?:^|\s)(bash|c|cpp|csharp|css|go|html|java|javascript|js|json|php|python|ruby|rust|sh|shell|sql|toml|ts|typescript|xml|yaml)(?:\s|$)/;
const NO_LANGUAGE = /^(?:default|none|plain|plaintext|undefined)$/;

function namedBy({ attribs }: Element): string | undefined {
  const classes = attribs.class ?? '';
  return attribs['data-language'] || attribs['data-lang'] || (IN_CLASS.exec(classes) ?? BARE_CLASS.exec(classes))?.[1];
}

/** As its `code`, the `pre` itself, or a wrapper that holds nothing else names it. Empty if none does. */
export function languageOf(pre: Element): string {
  let element = pre.children.find(isElement) ?? pre;
  let name = namedBy(element);
  while (!name && element.parent?.children.length === 1 && 'attribs' in element.parent) {
    element = element.parent;
    name = namedBy(element);
  }
  return name && /^[\w+#.-]{1,30}$/.test(name) && !NO_LANGUAGE.test(name) ? name.toLowerCase() : '';
}
