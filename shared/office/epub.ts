import { Parser } from 'htmlparser2';
import { decodeAs } from '../charset/decode.ts';
import { type Content, escapeText, linkStart } from './markup.ts';
import { OfficeError } from './office-error.ts';
import type { Package } from './open-package.ts';
import { propertiesOf } from './properties.ts';
import { charsetOfXml, elementsOf } from './xml.ts';

const KEPT =
  /^(?:h[1-6]|p|div|section|blockquote|pre|code|[uod]l|li|d[td]|table|caption|t[rdh]|figure|figcaption|em|strong|[ib]|su[pb]|ruby|rt)$/;
const OTHER_BLOCKS = /^(?:aside|article|header|footer|nav|main|address|center|hgroup|details|summary|text)$/;
const UNSEEN = /^(?:head|script|style|template|rp)$/;
const WEB_ADDRESS = /^https?:\/\//i;

/** A chapter's structure and text. Its links to other chapters lead nowhere outside the book, so only their text stays. */
function simplify(xhtml: string): string {
  let html = '';
  let unseen = 0;
  const endTags: string[] = [];
  const parser = new Parser(
    {
      onopentag(name, { href = '', 'epub:type': kind = '' }) {
        if (UNSEEN.test(name)) unseen++;
        const tag = KEPT.test(name) ? name : OTHER_BLOCKS.test(name) ? 'div' : undefined;
        let [start, end] = tag ? [`<${tag}>`, `</${tag}>`] : [name === 'br' || name === 'hr' ? '<br>' : '', ''];
        if (name === 'a' && WEB_ADDRESS.test(href)) [start, end] = [linkStart(href), '</a>'];
        // A note's number must not stick to the word before it.
        if (kind.includes('noteref')) start = ` ${start}`;
        html += unseen > 0 ? '' : start;
        endTags.push(unseen > 0 ? '' : end);
      },
      ontext(text) {
        if (unseen === 0) html += escapeText(text);
      },
      onclosetag(name) {
        if (UNSEEN.test(name)) unseen--;
        html += endTags.pop() ?? '';
      },
    },
    { recognizeSelfClosing: true },
  );
  parser.end(xhtml);
  return html;
}

export async function readEpub({ archive, mainPath }: Package): Promise<Content> {
  const description = await archive.readRequired(mainPath);
  const items = new Map(Array.from(elementsOf(description, 'item'), ({ attributes }) => [attributes.id, attributes]));
  // Fonts are often encrypted in books that anyone may read.
  const encrypted = Array.from(elementsOf(await archive.read('META-INF/encryption.xml'), 'CipherReference'), (entry) =>
    archive.resolve('', entry.attributes.URI ?? ''),
  );
  let body = '';
  for (const { attributes } of elementsOf(description, 'itemref')) {
    const item = items.get(attributes.idref);
    // The table of contents only repeats the headings.
    if (!item?.href || !/html|xml/.test(item['media-type'] ?? 'html') || /\bnav\b/.test(item.properties ?? ''))
      continue;
    const path = archive.resolve(mainPath, item.href);
    if (encrypted.includes(path)) throw new OfficeError('EPUB is protected by DRM');
    const chapter = await archive.read(path);
    if (chapter) body += `<section>${simplify(decodeAs(chapter, charsetOfXml(chapter)))}</section>`;
  }
  const properties = propertiesOf(description);
  // Shops put markup in a book's description.
  properties.description = properties.description?.replace(/<\/?[a-z][^<>]*>/gi, ' ');
  return { properties, body, aside: '' };
}
