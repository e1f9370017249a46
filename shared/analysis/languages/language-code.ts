/** `pt-BR` is `pt`, and both kinds of written Norwegian are `no`. */
export function baseLanguage(lang: string): string {
  const base = lang.toLowerCase().replace(/[-_].*/s, '');
  return base === 'nb' || base === 'nn' ? 'no' : base;
}

/** Reads a table such as `de:german fr:french`. */
export function byLanguage(table: string): ReadonlyMap<string, string> {
  return new Map(table.split(/\s+/).map((pair) => pair.split(':') as [string, string]));
}
