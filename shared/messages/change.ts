import type { Document } from './document.ts';

/** What the indexer needs to fold a fetched page with its copies. */
export interface Fingerprint {
  /** A hash of the host and the main content. Only pages of one group can be copies of each other. */
  group: string;
  /** A hash of all indexed text. Equal in one group: copies, whatever they declare. */
  exact: string;
  /** The id that the page names as canonical. In one group, this too makes the two pages copies. */
  canonical: string | null;
}

/** For one id, the highest version wins, in whatever order and however often changes arrive. */
export type Change =
  | { kind: 'put'; version: number; document: Document; fingerprint?: Fingerprint }
  | { kind: 'delete'; version: number; id: string };

/** What a commit did with its changes. */
export interface CommitCounts {
  added: number;
  replaced: number;
  deleted: number;
}
