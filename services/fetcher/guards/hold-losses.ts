import { createHash } from 'node:crypto';
import { type FetchTask, type FinalOutcome, finalOutcome } from '../../../shared/frontier/fetch-task.ts';
import type { HostLease } from '../../../shared/frontier/host-lease.ts';
import type { Loss } from '../../../shared/frontier/url-record.ts';
import type { ResponseRecord } from '../../../shared/messages/raw-record.ts';
import { mediaTypeOf, visibleTextOf, withoutNumbers } from './visible-text.ts';

const MAX_QUOTE_LENGTH = 60;
/** With less text than this, a page that had several times as much is blank. */
const BLANK_LENGTH = 40;
/** Menus may be most of a page's text, so one that keeps less than this share may have lost all of its own. */
const MIN_KEPT_SHARE = 0.9;

/** An outcome that would remove or blank a stored page is held back for the frontier's review, with nothing stored. */
export async function holdLoss(lease: HostLease, task: FetchTask, outcome: FinalOutcome): Promise<FinalOutcome> {
  const { record, pendingVisits, url } = task;
  const isInIndex = record.page && (!record.page.verdict || record.page.verdict === 'shell');
  if (!isInIndex || record.mayLosePage || pendingVisits.every(({ run }) => run.settings.allowRemovals)) return outcome;
  const { response, redirect, detail } = outcome;
  const before = response && (await lease.storedResponse(record));
  const loss = outcome.removes ? lossByRemoval(outcome) : before && lossByChange(before, response, url);
  if (!loss) return outcome;
  const description = redirect ? `${detail} to ${redirect}` : (detail ?? `it is one of the pages that ${loss.cause}`);
  return { ...finalOutcome('held', description), redirect, loss };
}

function lossByRemoval({ fate, redirect, isTemporary }: FinalOutcome): Loss {
  if (redirect) return { cause: `redirect to ${redirect.split('?')[0]}`, isTemporary };
  if (fate === 'robots') return { cause: 'are forbidden by robots.txt' };
  return { cause: fate === 'not-found' ? 'are not found' : 'give no page' };
}

function lossByChange(before: ResponseRecord, after: ResponseRecord, url: URL): Loss | undefined {
  const [old, now] = [before, after].map((response) => visibleTextOf(response, url));
  if (now?.isNoindex && !old?.isNoindex) return { cause: 'are marked noindex' };
  if (!now) return old && { cause: `are of the type ${mediaTypeOf(after)}` };
  if (old && now.text.length < Math.min(BLANK_LENGTH, old.text.length / 4) && !now.title) return { cause: 'are blank' };
  const isAlike =
    old &&
    withoutNumbers(old.title) === withoutNumbers(now.title) &&
    now.text.length > old.text.length * MIN_KEPT_SHARE &&
    (old.hasPasswordField || !now.hasPasswordField);
  if (isAlike) return undefined;
  const signature = createHash('sha1').update(withoutNumbers(now.body)).digest('base64url').slice(0, 11);
  const quote = [...now.text].slice(0, MAX_QUOTE_LENGTH).join('');
  return { signature, cause: now.hasPasswordField ? 'ask for a login' : `all say "${quote}"` };
}
