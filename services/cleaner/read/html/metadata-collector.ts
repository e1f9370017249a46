import type { ParsedPage } from '../page.ts';
import { Links } from './links.ts';
import { Attribute, Tag } from './names.ts';
import type { TagReader } from './tag-reader.ts';
import { tidyText } from './text-writer.ts';

const MAX_META_TAGS = 1000;
const MAX_JSON_LD_BYTES = 1 << 20;

const ROBOTS_DIRECTIVE = /(?:^|[\s,;:])(?:no(?:index|follow|archive|snippet)|none|unavailable_after)(?:$|[\s,;:])/;
const PROSE_META = /description|keywords|title|subject|abstract/;
const FOLLOWED_RELATION = /(?:^|\s)(?:next|prev|previous)(?:\s|$)/;
const REFRESH = /^\s*[\d.]+(?=[\s;,])\s*(?:[;,]\s*)?(?:url\s*=\s*)?(.*)$/is;
const MEDIA_TYPE = /^(?:image|audio|video)\/|flash|silverlight|java/;
const SCRIPT_TYPE = /^$|script|^module$/;

function refreshTarget(content: string): string | null {
  const target = REFRESH.exec(content)?.[1] ?? '';
  return (/^["']/.test(target) ? target.slice(1).split(target[0], 1)[0] : target).trim() || null;
}

/** What a page says beside its text: where it leads, and what its head tells of it. */
export class MetadataCollector {
  title: string | undefined;
  lang: string | undefined;
  base: string | null = null;
  canonical: string | null = null;
  refresh: string | null = null;
  refreshesAtOnce = false;
  hasScript = false;
  /** The first time that the text gives in a form for machines. */
  time: string | undefined;
  readonly robots: ParsedPage['robots'] = [];
  /** The first content under each name, property or itemprop, which are in lower case. */
  readonly meta = new Map<string, string>();
  readonly jsonLd: string[] = [];
  readonly links: Links;
  #scriptType = '';
  readonly #reader: TagReader;

  constructor(reader: TagReader) {
    this.#reader = reader;
    this.links = new Links(reader);
  }

  readTag(tag: number, inNoscript: boolean): void {
    const reader = this.#reader;
    if (tag === Tag.a || tag === Tag.area) this.links.add(Attribute.href);
    else if (tag === Tag.meta) this.#readMeta(inNoscript);
    else if (tag === Tag.link) this.#readLink();
    else if (tag === Tag.frame || tag === Tag.iframe) this.links.add(Attribute.src);
    else if (tag === Tag.embed || tag === Tag.object)
      this.#readEmbedded(tag === Tag.embed ? Attribute.src : Attribute.data);
    else if (tag === Tag.base) this.base ??= reader.value(Attribute.href) ?? null;
    else if (tag === Tag.html) this.lang ||= reader.value(Attribute.lang) || reader.value(Attribute['xml:lang']);
    else if (tag === Tag.time) this.#readTime();
    else if (tag === Tag.script) {
      this.#scriptType = reader.keyword(Attribute.type);
      this.hasScript ||= SCRIPT_TYPE.test(this.#scriptType);
    }
  }

  /** Tells whether this was the page's title: only the first is. */
  readTitle(start: number, end: number): boolean {
    if (this.title) return false;
    this.title = tidyText(this.#reader.bytes.toString('utf8', start, end), { hasEntities: true });
    return true;
  }

  readScript(start: number, end: number): void {
    if (!this.#scriptType.startsWith('application/ld+json') || end - start > MAX_JSON_LD_BYTES) return;
    if (this.jsonLd.length < MAX_META_TAGS) this.jsonLd.push(this.#reader.bytes.toString('utf8', start, end));
  }

  #readEmbedded(attribute: number): void {
    if (!MEDIA_TYPE.test(this.#reader.keyword(Attribute.type))) this.links.add(attribute);
  }

  #readLink(): void {
    const reader = this.#reader;
    const relations = reader.keyword(Attribute.rel);
    const isTranslation = relations.includes('alternate') && reader.has(Attribute.hreflang);
    if (isTranslation || FOLLOWED_RELATION.test(relations)) this.links.add(Attribute.href);
    if (relations.includes('canonical')) this.canonical ??= reader.value(Attribute.href)?.trim() || null;
  }

  #readMeta(inNoscript: boolean): void {
    const reader = this.#reader;
    const written = reader.keyword(Attribute.name);
    const content = written !== 'keywords' && reader.value(Attribute.content);
    if (!content) return;
    const pragma = reader.keyword(Attribute['http-equiv']);
    const target = pragma === 'refresh' ? refreshTarget(content) : null;
    // A refresh for readers without scripts does not mean that the page has moved.
    if (target && inNoscript) this.links.addWritten(target);
    else if (target && this.refresh === null) {
      this.refresh = target;
      this.refreshesAtOnce = Number.parseFloat(content) < 1;
    }
    const name = written || pragma;
    if (
      name &&
      !PROSE_META.test(name) &&
      ROBOTS_DIRECTIVE.test(content.toLowerCase()) &&
      this.robots.length < MAX_META_TAGS
    ) {
      this.robots.push([name === 'x-robots-tag' ? 'robots' : name, content.trim().toLowerCase()]);
    }
    this.#addMeta(name, content);
    this.#addMeta(reader.keyword(Attribute.property), content);
    this.#addMeta(reader.keyword(Attribute.itemprop), content);
  }

  #readTime(): void {
    const time = this.#reader.value(Attribute.datetime);
    if (!time) return;
    this.time ??= time;
    this.#addMeta(this.#reader.keyword(Attribute.itemprop), time);
  }

  #addMeta(name: string, content: string): void {
    if (name && !this.meta.has(name) && this.meta.size < MAX_META_TAGS) this.meta.set(name, content);
  }
}
