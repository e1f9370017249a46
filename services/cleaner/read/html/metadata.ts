import { toIsoDate } from '../../../../shared/dates/iso-date.ts';
import type { MetadataCollector } from './metadata-collector.ts';
import { tidyText } from './text-writer.ts';

const DESCRIPTION_NAMES = [
  'description',
  'og:description',
  'twitter:description',
  'dc.description',
  'dcterms.description',
];
// biome-ignore format: a list of words
const PUBLISHED_NAMES = [
  'article:published_time', 'datepublished', 'og:published_time', 'citation_publication_date', 'citation_date',
  'dcterms.issued', 'dc.date.issued', 'dcterms.created', 'dc.date.created', 'dcterms.date', 'dc.date', 'date', 'pubdate',
  'publishdate', 'publish-date', 'publish_date',
];
const MODIFIED_NAMES = [
  'article:modified_time',
  'datemodified',
  'og:updated_time',
  'dcterms.modified',
  'last-modified',
];

/** Nodes of JSON-LD that describe the site or its makers, and not the page. */
const NOT_THE_PAGE = /Organization|WebSite|Person|BreadcrumbList|ImageObject|Comment/;

type JsonLdNode = Record<string, unknown>;

/** Templates leave comment or CDATA marks around it, and line breaks inside its strings. */
function parseLeniently(script: string): unknown {
  const json = script.replace(/<!\[CDATA\[|\]\]>/g, '').replace(/[\t\n\r]/g, ' ');
  const start = json.search(/[{[]/);
  try {
    return JSON.parse(json.slice(start, json.lastIndexOf(json[start] === '{' ? '}' : ']') + 1));
  } catch {
    return undefined;
  }
}

function nodesIn(value: unknown): JsonLdNode[] {
  return [value].flat().filter((item): item is JsonLdNode => typeof item === 'object' && item !== null);
}

function nodesOf(jsonLd: string[]): JsonLdNode[] {
  return jsonLd
    .flatMap((json) => nodesIn(parseLeniently(json)))
    .flatMap((node) => [node, ...nodesIn(node['@graph']), ...nodesIn(node.mainEntity)])
    .filter((node) => ![node['@type']].flat().some((type) => typeof type === 'string' && NOT_THE_PAGE.test(type)));
}

function firstOf(values: unknown[], read: (value: string) => string | null): string | null {
  for (const value of values) {
    const result = typeof value === 'string' && read(value);
    if (result) return result;
  }
  return null;
}

/** The date is that of publication where the page gives one, else that of the last change. */
export function metadataOf({ meta, jsonLd, time }: MetadataCollector): {
  title: string;
  description: string;
  date: string | null;
} {
  const nodes = jsonLd.length > 0 ? nodesOf(jsonLd) : [];
  const inMeta = (names: string[]) => names.map((name) => meta.get(name));
  const inJson = (key: string) => nodes.map((node) => node[key]);
  const prose = (names: string[], key: string) =>
    firstOf(inMeta(names), tidyText) ?? firstOf(inJson(key), (text) => tidyText(text, { hasEntities: true })) ?? '';
  const dates = [
    inMeta(PUBLISHED_NAMES),
    inJson('datePublished'),
    inMeta(MODIFIED_NAMES),
    inJson('dateModified'),
    time,
  ];
  return {
    title: prose(['og:title', 'twitter:title', 'dc.title'], 'headline'),
    description: prose(DESCRIPTION_NAMES, 'description'),
    date: firstOf(dates.flat(), toIsoDate),
  };
}
