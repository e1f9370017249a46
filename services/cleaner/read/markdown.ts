import { Marked } from 'marked';
import { toIsoDate } from '../../../shared/dates/iso-date.ts';
import { readHtml, readText } from './html/read-html.ts';
import { tidyText } from './html/text-writer.ts';
import type { ParsedPage } from './page.ts';
import { readPlainText, titleOfText } from './plain-text.ts';
import { withinLimits } from './time-limit.ts';

const TIMEOUT_MS = 10_000;
const MAX_FRONT_MATTER_LENGTH = 1 << 16;
const FRONT_MATTER = /^---[ \t]*\n(.*?)\n(?:---|\.\.\.)[ \t]*(?:\n|$)/s;

/** The texts of a leading YAML block by key, and what follows it. Anything else between two rules is Markdown. */
async function splitFrontMatter(source: string): Promise<{ values: Map<string, string>; body: string }> {
  const match = FRONT_MATTER.exec(source.slice(0, MAX_FRONT_MATTER_LENGTH));
  const values = new Map<string, string>();
  if (!match) return { values, body: source };
  const { isMap, isScalar, isSeq, parseDocument } = await import('yaml');
  const parsed = withinLimits(TIMEOUT_MS, () => parseDocument(match[1], { schema: 'failsafe' }));
  if (!parsed || parsed.errors.length > 0 || !isMap(parsed.contents)) return { values, body: source };
  for (const { key, value } of parsed.contents.items) {
    const items: unknown[] = isSeq(value) ? value.items : [value];
    values.set(String(key), tidyText(items.map((item) => (isScalar(item) ? item.value : '')).join(' ')));
  }
  return { values, body: source.slice(match[0].length) };
}

/** Headings get the ids that GitHub and most site generators give them. */
function render(markdown: string): string {
  const uses = new Map<string, number>();
  const marked = new Marked({
    renderer: {
      heading({ tokens, depth }) {
        const html = this.parser.parseInline(tokens);
        const slug = readText(html)
          .toLowerCase()
          .replace(/[^\p{L}\p{M}\p{N}_ -]/gu, '')
          .replaceAll(' ', '-');
        const earlier = uses.get(slug) ?? 0;
        uses.set(slug, earlier + 1);
        return `<h${depth} id="${earlier ? `${slug}-${earlier}` : slug}">${html}</h${depth}>`;
      },
    },
  });
  return marked.parse(markdown, { async: false });
}

export async function readMarkdown(source: string): Promise<ParsedPage> {
  const { values, body } = await splitFrontMatter(source.replace(/\r\n?/g, '\n'));
  const html = withinLimits(TIMEOUT_MS, () => render(body));
  const page =
    html === undefined ? readPlainText(body) : readHtml(Buffer.from(`<body data-crawldex-main>${html}`), false);
  const take = (key: string) => {
    const value = values.get(key) ?? '';
    values.delete(key);
    return value;
  };
  const { content } = page;
  content.type = 'markdown';
  content.title = take('title') || content.title || titleOfText(content.text);
  content.description = take('description');
  content.date = toIsoDate(take('date'));
  content.lang = take('lang');
  content.otherText = [content.otherText, ...values.values()].filter(Boolean).join('\n');
  page.looksLikeShell = false;
  return page;
}
