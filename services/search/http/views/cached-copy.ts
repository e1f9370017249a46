import type { Document } from '../../../../shared/messages/document.ts';
import { readableUrl } from '../../../../shared/web/format.ts';
import { type Content, externalLink, type Html, html } from '../../../../shared/web/html.ts';
import type { Highlight } from '../../types.ts';
import { repeatsTitle } from '../repeats-title.ts';
import type { Words } from '../words/words.ts';
import { languageAttributes, marked, titleOf } from './document-views.ts';

/** `marks` has the ranges in the title, the text and the other text. */
export function cachedCopy(words: Words, document: Document, marks: Highlight[][]): Html {
  const [inTitle, inText = [], inOther = []] = marks;
  const title = titleOf(document);
  const headings = new Set(document.headings);
  let hasMatch = false;

  function blocks(text: string, highlights: Highlight[]): Content {
    let [start, next] = [0, 0];
    return text.split('\n').map((line, at) => {
      const own: Highlight[] = [];
      for (; next < highlights.length && highlights[next][0] < start + line.length; next++) {
        own.push([highlights[next][0] - start, highlights[next][1] - start]);
      }
      start += line.length + 1;
      if (line.trim() === '' || (at === 0 && repeatsTitle(line, title))) return null;
      const id = own.length > 0 && !hasMatch && html` id="match"`;
      hasMatch ||= own.length > 0;
      return headings.has(line) ? html`<h2${id}>${marked(line, own)}</h2>` : html`<p${id}>${marked(line, own)}</p>`;
    });
  }

  const [text, otherText] = [blocks(document.text, inText), blocks(document.otherText, inOther)];
  const source = externalLink(document.url, readableUrl(document.url ?? document.id));
  return html`<div class="column">
    <p class="instead">${words.html('cachedNote', { source })} ${hasMatch && html`<a href="#match">${words.text('firstMark')}</a>`}</p>
    <article class="cached" ${languageAttributes(document.lang)}><h1>${marked(title, inTitle)}</h1>${text}</article>
    ${document.otherText && html`<details class="cached" ${inOther.length > 0 && 'open'}><summary>${words.text('otherText')}</summary>${otherText}</details>`}
  </div>`;
}
