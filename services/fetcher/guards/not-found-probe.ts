import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { crc32 } from 'node:zlib';
import { type FetchTask, type FinalOutcome, freshSince } from '../../../shared/frontier/fetch-task.ts';
import type { HostState } from '../../../shared/frontier/host-store.ts';
import { mentionsError, mentionsNotFound } from '../../../shared/frontier/not-found.ts';
import { readable } from '../../../shared/frontier/scope.ts';
import type { ResponseRecord } from '../../../shared/messages/raw-record.ts';
import { hasOfficeExtension } from '../../../shared/office/formats.ts';
import { sleep } from '../../../shared/runtime/retry.ts';
import type { HostClient } from '../host-client.ts';
import { FetchError } from '../http/fetch-error.ts';
import { isAllowed, type RobotsRules } from '../robots/robots.ts';
import { type VisibleText, visibleTextOf, withoutNumbers } from './visible-text.ts';

const MAX_BYTES = 2 * 2 ** 20;
/** With fewer words, a page that every URL gives is the empty shell of an app. */
const MIN_WORDS = 3;
const MAX_WORDS = 1000;
/** A site may give its home page for every unknown URL. */
const HOME_PAGE = /^\/(?:index\.\w+)?$/;
const WAIT_FOR_OTHER_PAGE_MS = 1000;

/** What a host answers with the status 200 for a URL that it cannot have. */
interface CatchAll {
  bytes: number;
  repeatsAddress: boolean;
  /** Hashes of its distinct words. */
  words: number[];
  /** Set if the title says "not found". The text may then differ, as a list of suggestions does. */
  errorTitle?: string;
  mentionsError: boolean;
}

interface Probe {
  run: number;
  catchAll?: CatchAll;
  /** Whether the host has a page, other than a seed, beside which the catch-all looks like a notice. */
  hasOtherPage?: boolean;
}

/** Asks a host once a run for a URL that cannot exist, so that its "not found" page is known whatever it says. */
export class NotFoundProbe {
  readonly #client: HostClient;
  readonly #otherPageSeen = new AbortController();
  #probe: Probe;
  #saved: Probe;
  #seed: { response: ResponseRecord; url: URL } | undefined;

  constructor(client: HostClient, state: HostState) {
    this.#client = client;
    setMaxListeners(0, this.#otherPageSeen.signal);
    this.#probe = this.#saved = JSON.parse(state.probe ?? '{"run":0}');
  }

  takeChangedState(): HostState {
    const isChanged = this.#saved !== this.#probe;
    this.#saved = this.#probe;
    return isChanged ? { probe: JSON.stringify(this.#probe) } : {};
  }

  /** A seed is never judged, so a list of single pages costs no further request. */
  isDue(task: FetchTask): boolean {
    return this.#probe.run < freshSince(task) && isLinked(task);
  }

  async load(task: FetchTask, rules: RobotsRules): Promise<void> {
    const extension = /\.[a-z]{2,5}$/.exec(task.url.pathname)?.[0] ?? '';
    // Deeper down, a route may fall back on a real page, such as a gallery's first.
    const { root } = task.pendingVisits[0].visit;
    const folder = root.endsWith('/') ? root.slice(root.indexOf('/')) : '/';
    const name = `crawldex${randomBytes(6).toString('hex')}`;
    const isDocument = /pdf|txt|md/.test(extension) || hasOfficeExtension(task.url);
    const url = new URL(`${folder}${name}${isDocument ? '' : extension}`, task.url);
    const request = isAllowed(rules, url)
      ? this.#client.get(url, task, { maxBytes: MAX_BYTES, wants: 'page' }, 'none')
      : undefined;
    const response = await request?.catch((error) => {
      if (!(error instanceof FetchError)) throw error;
    });
    const page = response?.status === 200 ? visibleTextOf(response, url) : undefined;
    const isSeedAgain = page && this.#seed && visibleTextOf(this.#seed.response, this.#seed.url)?.text === page.text;
    this.#seed = undefined;
    const catchAll = response && page && !isSeedAgain ? catchAllOf(page, response.body, name) : undefined;
    this.#probe = { run: freshSince(task), catchAll };
  }

  async isNotFound(task: FetchTask, { response, fate }: FinalOutcome): Promise<boolean> {
    if (!response) return false;
    const { catchAll, run } = this.#probe;
    // The probe is not rendered, so it is compared with the seed as that was sent.
    if (run < freshSince(task)) this.#seed ??= { response: { ...response, rendered: undefined }, url: task.url };
    if (!catchAll || !isLinked(task) || HOME_PAGE.test(task.url.pathname + task.url.search)) return false;
    const ratio = response.body.length / catchAll.bytes;
    const page = ratio > 0.5 && ratio < 2 ? visibleTextOf(response, task.url) : undefined;
    if (page && isLike(catchAll, page, task.url)) {
      // An app sends one shell for all addresses, and only its scripts know which of them exist.
      if ((fate === 'shell' || response.rendered) && !mentionsNotFound(page.text)) return false;
      // If it names no error and the host has nothing else, it is the host's one page, under any address.
      if (!catchAll.mentionsError && !this.#probe.hasOtherPage)
        await sleep(WAIT_FOR_OTHER_PAGE_MS, this.#otherPageSeen.signal);
      return catchAll.mentionsError || this.#probe.hasOtherPage === true;
    }
    const differsInNumbersOnly =
      page && [...wordsOf(withoutNumbers(page.text))].every((word) => catchAll.words.includes(word));
    // A catch-all that is larger than the site's pages is likely their index.
    if (this.#probe.hasOtherPage || differsInNumbersOnly || (ratio < 0.75 && !catchAll.repeatsAddress)) return false;
    this.#probe = { ...this.#probe, hasOtherPage: true };
    this.#otherPageSeen.abort();
    return false;
  }
}

function isLinked({ pendingVisits }: FetchTask): boolean {
  return pendingVisits.every(({ visit }) => visit.role === 'link');
}

function catchAllOf(page: VisibleText, body: Buffer, name: string): CatchAll | undefined {
  const isError = mentionsError(page.text);
  const words = wordsOf((isError ? withoutNumbers(page.text) : page.text).replaceAll(name, ''));
  if (page.hasPasswordField && !isError) return undefined;
  if (words.size > MAX_WORDS || (words.size < MIN_WORDS && !isError)) return undefined;
  const errorTitle = mentionsNotFound(page.title) ? page.title : undefined;
  return {
    bytes: body.length,
    repeatsAddress: body.includes(name),
    words: [...words],
    errorTitle,
    mentionsError: isError,
  };
}

function isLike(catchAll: CatchAll, page: VisibleText, url: URL): boolean {
  if (page.title === catchAll.errorTitle) return true;
  const words = wordsOf(catchAll.mentionsError ? withoutNumbers(page.text) : page.text);
  // Only a page that speaks of an error may differ by the words of its address: a real one may be named after them.
  const ofAddress = catchAll.mentionsError ? wordsOf(readable(url.pathname + url.search)) : new Set<number>();
  const known = new Set(catchAll.words);
  return (
    [...words].every((word) => known.has(word) || ofAddress.has(word)) &&
    catchAll.words.every((word) => words.has(word))
  );
}

function wordsOf(text: string): Set<number> {
  return new Set(Array.from(text.toLowerCase().matchAll(/[\p{L}\p{N}]+/gu), ([word]) => crc32(word)));
}
