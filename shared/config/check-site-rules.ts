import { messageOf, UsageError } from '../errors/errors.ts';
import type { SiteRule } from './site-rules.ts';

/** An `@` inside brackets or quotes belongs to the selector. */
export function parseField(field: string): { selector: string; attribute: string | undefined } {
  const match = /@([\w:.-]+)\s*$/.exec(field);
  return { selector: field.slice(0, match?.index).trim(), attribute: match?.[1].toLowerCase() };
}

/** Refuses a rule whose selector cannot be read, before any page depends on it. */
export async function checkSiteRules(rules: readonly SiteRule[]): Promise<void> {
  if (rules.length === 0) return;
  const $ = (await import('cheerio')).load('<p>');
  for (const { match, content, drop, fields = {} } of rules) {
    const ofFields = Object.entries(fields).map(([name, field]) => [`fields.${name}`, parseField(field).selector]);
    for (const [place, selector] of [['content', content], ['drop', drop], ...ofFields]) {
      if (selector === undefined) continue;
      try {
        if (!selector.trim()) throw new Error('it is empty');
        $.root().find(selector);
      } catch (error) {
        const cause = messageOf(error).split('\n', 1)[0];
        throw new UsageError(
          `site rule "${match}": ${place} has the bad CSS selector ${JSON.stringify(selector)}: ${cause}`,
        );
      }
    }
  }
}
