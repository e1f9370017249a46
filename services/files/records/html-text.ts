import { Parser } from 'htmlparser2';

/** An end tag, a tag that needs none, or an entity. A lone `<` or `&` is ordinary text. */
const MARKUP =
  /<\/(?:p|div|span|[abiu]|em|strong|[uo]l|li|h[1-6]|t[dr]|table|font|sub|sup)>|<br ?\/?>|^<p>|<img\s|&(?:[a-z]{2,8}|#\d+|#x[\da-f]+);/i;
const BLOCK = /^(?:p|div|br|hr|li|d[dt]|h[1-6]|t[dhr]|pre|blockquote|section|article|figcaption)$/;
const UNSEEN = /^(?:script|style|template)$/;

/** The words of a cell that a shop's editor wrote in HTML, with a line for each block. Other text stays as it is. */
export function withoutHtml(value: string): string {
  if (!MARKUP.test(value)) return value;
  let text = '';
  let unseen = 0;
  const onTag = (name: string, step: number): void => {
    if (UNSEEN.test(name)) unseen += step;
    if (BLOCK.test(name)) text += '\n';
  };
  new Parser({
    onopentag: (name) => onTag(name, 1),
    onclosetag: (name) => onTag(name, -1),
    ontext(more) {
      if (unseen === 0) text += more;
    },
  }).end(value);
  return text.replace(/\s+/g, (space) => (space.includes('\n') ? '\n' : ' ')).trim();
}
