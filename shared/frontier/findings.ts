import type { RawRecord } from '../messages/raw-record.ts';
import type { LedgerEntry } from '../pipeline/ledger.ts';
import type { TrapSuspects } from './trap-budget.ts';
import { keyOfId } from './url-key.ts';
import type { StoredPage, UrlRecord } from './url-record.ts';
import type { UrlUpdate } from './url-store.ts';

/** What the cleaner found in one raw record. */
export interface Finding {
  kind: RawRecord['kind'];
  id: string;
  version: number;
  /** Where the record lies in its batch. */
  offset: number;
  length: number;
  /** A page's links, as places in its batch's list of URLs. */
  links?: number[];
  /** The one of them that a meta refresh leads to. */
  refresh?: number;
  /** Those that only links with `rel=nofollow` lead to, and those that only links which a script sends lead to. */
  nofollowLinks?: number[];
  actionLinks?: number[];
  /** The page as a whole is marked so. */
  nofollow?: boolean;
  suspects?: TrapSuspects[];
  /** Of its lines and links in any order. Only for a page that has a query, or that links to itself with one. */
  contentHash?: string;
  verdict?: StoredPage['verdict'];
  verdictDetail?: string;
  /** Why it could not be read. */
  problem?: string;
  /** For a page that did not come straight from the fetcher, and that the frontier may not know. */
  page?: Omit<StoredPage, 'location'>;
}

/** How a finding changes its URL's record, if it does. */
export function updateOf(finding: Finding, { batch, follow, isReplay }: LedgerEntry): UrlUpdate | undefined {
  const { kind, id, version, offset, length, problem } = finding;
  const verdict = problem ? 'unreadable' : finding.verdict;
  const matters = kind === 'response' ? verdict || finding.page : kind === 'delete' && !follow;
  const key = matters ? keyOfId(id) : undefined;
  if (!key) return undefined;
  const change = (record: UrlRecord | undefined): UrlRecord | undefined => {
    const held = record?.page;
    if (held && held.version > version) return record;
    if ((record?.deleted ?? 0) >= version) return record;
    if (kind === 'delete') {
      // Only in a replay can a delete come before its page.
      if (!record && !isReplay) return undefined;
      const fate = held || !record?.visits.length ? 'deleted' : record.fate;
      return { visits: [], ...record, page: undefined, fate, deleted: version };
    }
    const verdicts: Partial<StoredPage> = { verdict, verdictDetail: problem ?? finding.verdictDetail };
    if (record && held?.version === version) return { ...record, page: { ...held, ...verdicts } };
    // A replay or an import brings pages that the frontier has lost or never had. What a request found since stands.
    if (!finding.page || (record?.fate && !held && record.fate !== 'deleted')) return record;
    const page = { ...finding.page, ...verdicts, location: { batch, offset, length } };
    const visits = record?.visits.map((visit) => ({ ...visit, linked: false })) ?? [];
    return { ...record, visits, url: id === key ? undefined : id, fate: 'fetched', page };
  };
  return { key, change };
}
