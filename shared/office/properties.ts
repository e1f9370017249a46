import type { Properties } from './markup.ts';
import { elementsOf, textOf } from './xml.ts';

/** The elements that hold each property in OOXML, OpenDocument and EPUB, which all build on Dublin Core. Best first. */
const ELEMENTS: Record<keyof Properties, string[]> = {
  title: ['title'],
  description: ['description', 'subject'],
  author: ['initial-creator', 'creator'],
  keywords: ['keywords', 'keyword', 'subject'],
  lang: ['language'],
  created: ['created', 'creation-date'],
  modified: ['modified', 'date'],
};

export function propertiesOf(part: Buffer | undefined): Properties {
  const elements = [...elementsOf(part, ...Object.values(ELEMENTS).flat())];
  const valuesOf = (names: string[]): string[] =>
    names.flatMap((wanted) => elements.flatMap((element) => (element.name === wanted && textOf(element).trim()) || []));
  const entries = Object.entries(ELEMENTS).map(([key, names]) => {
    const values = valuesOf(names);
    return [key, key === 'author' || key === 'keywords' ? [...new Set(values)].join(', ') : values[0]];
  });
  return Object.fromEntries(entries);
}
