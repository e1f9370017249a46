export const FATE_KINDS = ['pending', 'page', 'skipped', 'failed', 'other'] as const;
export type FateKind = (typeof FATE_KINDS)[number];

/** All that can become of a URL, with its kind and its meaning in words. */
export const FATES = {
  queued: ['pending', 'waiting to be fetched'],
  held: ['pending', 'its page is kept until the refresh shows whether the site is well'],

  fetched: ['page', 'fetched'],
  unchanged: ['page', 'unchanged since it was last fetched'],
  shell: ['page', 'fetched, but not whole without JavaScript'],

  sitemap: ['other', 'read as a sitemap'],
  'no-sitemap': ['other', 'tried as a sitemap, and there is none'],

  redirect: ['skipped', 'redirects'],
  'out-of-scope': ['skipped', 'outside the scope'],
  excluded: ['skipped', 'left out by --include or --exclude'],
  'too-deep': ['skipped', 'beyond --depth'],
  'page-limit': ['skipped', 'beyond --max-pages'],
  'not-a-page': ['skipped', 'media, an archive or another file that is not a page'],
  trap: ['skipped', 'in a run of pages that bring nothing new, such as sort orders or a calendar (see --follow-traps)'],
  action: ['skipped', 'a link that acts, such as log out, edit or add to basket'],
  robots: ['skipped', 'forbidden by robots.txt'],
  noindex: ['skipped', 'marked noindex'],
  nofollow: ['skipped', 'linked only from pages marked nofollow (see --ignore-nofollow)'],
  'private-address': ['skipped', 'on a private address that no seed names (see --allow-private)'],
  paused: ['skipped', 'waiting for its crawl to be resumed'],
  cancelled: ['skipped', 'not fetched, since its crawl was cancelled'],
  deleted: ['skipped', 'deleted from the index'],

  'not-found': ['failed', 'not found'],
  'http-error': ['failed', 'answered with an error'],
  login: ['failed', 'the login in the config file does not work here'],
  kept: ['failed', 'not refreshed, and its page is kept'],
  dns: ['failed', 'host name not found'],
  connection: ['failed', 'connection failed'],
  tls: ['failed', 'TLS failed'],
  timeout: ['failed', 'timed out'],
  'too-large': ['failed', 'too large'],
  'bad-response': ['failed', 'malformed response'],
  'robots-unreachable': ['failed', 'not fetched, since robots.txt answered with an error'],
  'redirect-loop': ['failed', 'redirects without end'],
  'bad-sitemap': ['failed', 'a sitemap that could not be read to its end'],
  'not-rendered': ['failed', 'needs JavaScript, and could not be rendered'],
  unreadable: ['failed', 'could not be read'],
} as const satisfies Record<string, readonly [FateKind, string]>;

export type Fate = keyof typeof FATES;

/** How many URLs have each fate. */
export type Tally = Partial<Record<Fate, number>>;

export function kindOf(fate: Fate): FateKind {
  return FATES[fate][0];
}

export function describeFate(fate: Fate): string {
  return FATES[fate][1];
}

export function onlyKind(tally: Tally, kind: FateKind): Tally {
  return Object.fromEntries(Object.entries(tally).filter(([fate]) => kindOf(fate as Fate) === kind));
}

export function countKind(tally: Tally, kind: FateKind): number {
  return Object.values(onlyKind(tally, kind)).reduce((sum, count) => sum + count, 0);
}

export function sumTallies(tallies: Tally[]): Tally {
  const sum: Tally = {};
  for (const [fate, count] of tallies.flatMap(Object.entries)) sum[fate as Fate] = (sum[fate as Fate] ?? 0) + count;
  return sum;
}
