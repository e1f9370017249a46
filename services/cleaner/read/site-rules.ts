import type { CheerioAPI } from 'cheerio';
import { parseField } from '../../../shared/config/check-site-rules.ts';
import { matchesGlob } from '../../../shared/config/glob.ts';
import type { SiteRule } from '../../../shared/config/site-rules.ts';
import type { JsonValue } from '../../../shared/messages/document.ts';
import { readHtml, readText } from './html/read-html.ts';
import { tidyText } from './html/text-writer.ts';
import { type ParsedPage, UnreadableError } from './page.ts';
import { withinLimits } from './time-limit.ts';

const TIMEOUT_MS = 20_000;
const MAX_FIELD_VALUES = 1000;

export function ruleFor(url: string | null, rules: readonly SiteRule[]): SiteRule | undefined {
  return url === null ? undefined : rules.find((rule) => matchesGlob(rule.match, url));
}

/** One match gives a string, several a list, and none no field. */
function fieldsOf($: CheerioAPI, rule: SiteRule): Record<string, JsonValue> {
  const entries = Object.entries(rule.fields ?? {}).flatMap(([name, field]) => {
    const { selector, attribute } = parseField(field);
    const values = $.root()
      .find(selector)
      .toArray()
      .slice(0, MAX_FIELD_VALUES)
      .map((element) => (attribute ? tidyText(element.attribs[attribute] ?? '') : readText($(element).html() ?? '')))
      .filter(Boolean);
    return values.length === 0 ? [] : [[name, values.length === 1 ? values[0] : values]];
  });
  return Object.fromEntries(entries);
}

/** The rule's choices are written into the page as attributes, so that one reader serves all pages. */
export async function readHtmlByRule(bytes: Buffer, isXml: boolean, rule: SiteRule): Promise<ParsedPage> {
  const { load } = await import('cheerio');
  const marked = withinLimits(TIMEOUT_MS, () => {
    const source = bytes.toString();
    const $ = load(isXml ? expandEmptyElements(source) : source, { scriptingEnabled: false });
    const fields = fieldsOf($, rule);
    if (rule.content) $.root().find(rule.content).attr('data-crawldex-main', '');
    if (rule.drop) $.root().find(rule.drop).attr('data-crawldex-ignore', '');
    return { html: $.html(), fields };
  });
  if (!marked) throw new UnreadableError('too complex for the selectors of its site rule');
  const page = readHtml(Buffer.from(marked.html), false);
  page.content.fields = marked.fields;
  return page;
}

/** To an HTML parser, XHTML's `<script/>` is a start tag that swallows the page. */
function expandEmptyElements(xhtml: string): string {
  return xhtml.replace(/<(script|title|style|textarea|iframe|a|div|span)((?:\s[^<>]*)?)\/>/g, '<$1$2></$1>');
}
