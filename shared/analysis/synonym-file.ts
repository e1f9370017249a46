import { UsageError } from '../errors/errors.ts';

/** An escape; what stands for a comma; what stands for `=>`; and what stands for a comma in a line with no other. */
const MARKS = /\\.|(<[-=]+>|[↔⇔;；，、،\t]|:(?=\s))|(-+>|=+>|[→⇒➔]|＝＞)|([=|：]|\s[-–—/]\s)/gu;

/** Each of the words or phrases in `from` stands for all of those in `to`. */
export interface SynonymRule {
  from: string[];
  to: string[];
}

/**
 * Reads Solr's format. `a, b => c` replaces; `a, b, c` makes each stand for all, or without `expand` for the first.
 * A backslash escapes the next character. Letter case is kept.
 */
export function parseSynonyms(text: string, expand = true): SynonymRule[] {
  return linesOf(text).flatMap((line, index) => {
    const rule = parseRule(line, expand);
    if (typeof rule === 'string') throw new UsageError(`${placeOf(index)}: ${rule}`);
    return rule ?? [];
  });
}

/** As `parseSynonyms`, but it also reads rules as people write them by hand, and warns of a line that does nothing. */
export function parseWrittenSynonyms(text: string, warn?: (message: string) => void): SynonymRule[] {
  return linesOf(text).flatMap((line, index) => {
    const solr = inSolrFormat(line);
    const rule = parseRule(solr, true);
    if (typeof rule === 'string' && solr === line) throw new UsageError(`${placeOf(index)}: ${rule}`);
    if (typeof rule === 'string') warn?.(`${placeOf(index)} does nothing: ${rule}`);
    else if (rule && new Set([...rule.from, ...rule.to]).size === 1) {
      warn?.(`${placeOf(index)} does nothing: "${rule.from[0]}" is one entry, so put commas between its synonyms`);
    } else return rule ?? [];
    return [];
  });
}

function linesOf(text: string): string[] {
  return text.split(/\r\n|[\r\n]/).map((line) => line.trim());
}

function placeOf(index: number): string {
  return `synonyms, line ${index + 1}`;
}

function inSolrFormat(line: string): string {
  if (/^(?:\/\/|[\s,;]*$)/.test(line)) return '';
  // A # that starts an entry, as in "hashtag, #tag", is no comment.
  const rule = line.replace(/(?:\s(?:#|\/\/)(?=\s|$)|(?<=[^\s,;>])\s+(?:#|\/\/)).*/, '');
  const hasArrow = /(?<![<=\\])=>/.test(rule);
  const isSolr = hasArrow || rule.includes(',');
  return rule.replace(MARKS, (mark, both?: string, arrow?: string, weak?: string) => {
    if (arrow) return hasArrow ? mark : '=>';
    return both || (weak && !isSolr) ? ',' : mark;
  });
}

/** Undefined for a comment or a blank line, and the reason for a wrong one. */
function parseRule(line: string, expand: boolean): SynonymRule | string | undefined {
  if (!line || line.startsWith('#')) return undefined;
  const [from = [], to, ...more] = splitSides(line);
  if (more.length > 0) return 'a rule has at most one "=>"';
  if (from.length === 0 || to?.length === 0) return to ? '"=>" needs a word on each side' : 'it has no word';
  return { from, to: to ?? (expand ? [...from] : from.slice(0, 1)) };
}

function splitSides(rule: string): string[][] {
  let entries: string[] = [];
  const sides = [entries];
  let entry = '';
  for (const piece of [...(rule.match(/\\.|=>|./gsu) ?? []), ',']) {
    if (piece !== ',' && piece !== '=>') {
      entry += piece.replace(/^\\(?=.)/su, '');
      continue;
    }
    if (entry.trim()) entries.push(entry.trim().replace(/\s+/g, ' '));
    entry = '';
    if (piece === '=>') {
      entries = [];
      sides.push(entries);
    }
  }
  return sides;
}
