// An llms.txt lists a site's pages for assistants, often by their Markdown twins. A crawl wants each page once, and at
// the address that people use, so it asks for the page itself and takes the twin only if there is none.

import type { FetchTask, FinalOutcome } from './fetch-task.ts';

const TWIN_ENDING = /(?:(?<=\/)index(?:\.html?)?)?\.md$/i;

export function isLlmsTxt({ pathname }: URL): boolean {
  return pathname.endsWith('/llms.txt');
}

/** The page that a Markdown file is likely to be the twin of. Undefined for any other URL. */
export function pageOfTwin(href: string): string | undefined {
  const url = new URL(href);
  if (!TWIN_ENDING.test(url.pathname)) return undefined;
  url.pathname = url.pathname.replace(TWIN_ENDING, '');
  return url.href;
}

/** A page that turns out not to exist leads on to its twin, as a redirect would. */
export function orTwin({ record }: FetchTask, outcome: FinalOutcome): FinalOutcome {
  const isMissing = outcome.fate === 'not-found' || outcome.fate === 'http-error' || outcome.fate === 'not-a-page';
  if (!isMissing || !record.twin || record.page) return outcome;
  return { kind: 'final', fate: 'redirect', redirect: record.twin, detail: 'llms.txt lists that, and this is no page' };
}
