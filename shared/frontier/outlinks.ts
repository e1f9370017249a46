import { LRUCache } from 'lru-cache';
import { type DiscoveredUrl, visitOfLink, visitOfRefresh } from './admission.ts';
import type { PendingVisit } from './fetch-task.ts';
import type { Finding } from './findings.ts';
import type { Run } from './model.ts';
import type { FrontierStores } from './stores.ts';
import { type PageSuspects, repeatsItself } from './trap-budget.ts';
import { keyOf } from './url-key.ts';
import { isForSitemap, isWanted } from './url-record.ts';

const REMEMBERED_LINKS = 200_000;

/** A page with those of its links that one crawl may not have seen yet. */
interface Source extends PendingVisit {
  finding: Finding;
  /** Equal for visits under which a link gets the same decision. */
  context: string;
  links: number[];
}

/** Decides which outlinks each crawl follows. Most links are on every page, so it remembers those that it has admitted. */
export class Outlinks {
  readonly #stores: FrontierStores;
  /** The depth at which a link was admitted, by context and URL. */
  readonly #admitted = new LRUCache<string, number>({ max: REMEMBERED_LINKS });

  constructor(stores: FrontierStores) {
    this.#stores = stores;
  }

  async admit(
    findings: Finding[],
    urls: string[],
    enqueue: (discovered: DiscoveredUrl[]) => Promise<void>,
  ): Promise<void> {
    const sources = await this.#sourcesOf(findings, urls);
    const trapped = await this.#stores.trapBudget.spend(suspectsOf(sources), urls);
    const discovered: DiscoveredUrl[] = [];
    const admitted = new Map<string, number>();
    for (const pending of sources) {
      const { finding, visit: source, run, context, links } = pending;
      const { settings } = run;
      const [nofollowLinks, actionLinks] = [new Set(finding.nofollowLinks), new Set(finding.actionLinks)];
      const from = finding.id;
      for (const link of links) {
        const url = urls[link];
        const name = `${context} ${url}`;
        const isRefresh = link === finding.refresh;
        const depth = source.depth + (isRefresh ? 0 : 1);
        if (!isRefresh && isCovered(admitted.get(name), depth, run)) continue;
        const marks = { nofollow: nofollowLinks.has(link), isAction: actionLinks.has(link) };
        const visit = isRefresh ? visitOfRefresh(url, pending) : visitOfLink(url, source, depth, settings, marks);
        const isNofollow = finding.nofollow && !isRefresh && !settings.ignoreNofollow;
        const isTrap = (): boolean => !settings.followTraps && (trapped.get(from)?.has(link) || repeatsItself(url));
        if (visit.state === 'queued' && (isNofollow || isTrap())) visit.state = isNofollow ? 'nofollow' : 'trap';
        // Another page may have a plain link to the same URL.
        else if (visit.state !== 'action') admitted.set(name, depth);
        discovered.push({ url, from, visit, settings });
      }
    }
    await enqueue(discovered);
    for (const [name, depth] of admitted) this.#admitted.set(name, depth);
  }

  async #sourcesOf(findings: Finding[], urls: string[]): Promise<Source[]> {
    const { urls: store, crawls } = this.#stores;
    const pages = findings.filter(({ kind, links }) => kind === 'response' && links?.length);
    const records = await store.read(pages.map(({ id }) => keyOf(id)));
    const states = await crawls.get([...records.values()].flatMap(({ visits }) => visits.map(({ crawl }) => crawl)));
    const depthsByContext = new Map<string, Map<number, number | undefined>>();
    const sources: Source[] = [];
    for (const finding of pages) {
      for (const stored of records.get(keyOf(finding.id))?.visits ?? []) {
        // A crawl that has an older copy of the page takes up the new links when it comes by again.
        if (!isWanted(stored) || isForSitemap(stored) || !(stored.linked || stored.state === 'queued')) continue;
        const crawl = states.get(stored.crawl);
        const run = crawl && (await crawls.run(crawl.run));
        if (!run) continue;
        // A halted crawl's links wait under its own name, and are no use to others.
        const context = `${run.id} ${run.settings.maxPages || crawl.halted ? stored.crawl : ''} ${stored.root}`;
        const depths = depthsByContext.get(context) ?? new Map<number, number | undefined>();
        depthsByContext.set(context, depths);
        const links = (finding.links ?? []).filter((link) => {
          if (!depths.has(link)) depths.set(link, this.#admitted.get(`${context} ${urls[link]}`));
          return link === finding.refresh || !isCovered(depths.get(link), stored.depth + 1, run);
        });
        sources.push({ finding, visit: { ...stored, run: run.id }, run, seed: crawl.seed, context, links });
      }
    }
    return sources;
  }
}

function isCovered(admittedAt: number | undefined, depth: number, { settings }: Run): boolean {
  return admittedAt !== undefined && (settings.depth === undefined || admittedAt <= depth);
}

function suspectsOf(sources: Source[]): PageSuspects[] {
  return sources.flatMap(({ finding, links, run }) => {
    const followsNone = finding.nofollow && finding.refresh === undefined && !run.settings.ignoreNofollow;
    if (!links.length || followsNone || run.settings.followTraps) return [];
    const unseen = new Set(links);
    return (finding.suspects ?? [])
      .map((suspects) => ({ ...suspects, page: finding.id, links: suspects.links.filter((link) => unseen.has(link)) }))
      .filter((suspects) => suspects.links.length);
  });
}
