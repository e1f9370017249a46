// What `Crawldex` loads on first use, since a search needs none of it.
export { queueDeletions } from '../crawls/delete-documents.ts';
export { listUrls } from '../crawls/list-urls.ts';
export { actOnCrawl, editCrawl, findCrawl, parseSeeds } from '../crawls/manage.ts';
export { requeueFailures } from '../crawls/retry.ts';
export { describeCrawl, listCrawls, listFailures, listHeldCrawls, listHosts, readStatus } from '../crawls/status.ts';
export { summarize } from '../crawls/summary.ts';
export { explainUrl } from '../crawls/why.ts';
export { addEntry, newPin, newSynonym, removeEntry } from '../curation/curate.ts';
export { findBrokenLinks, linksOfIndex } from '../insights/index-links.ts';
export { compactIfDue } from '../maintenance/compact.ts';
export { dropRetired, ensureIndex, prepareToWrite, startRebuild, waitForRebuild } from '../maintenance/generations.ts';
export { chooseModel, waitUntilEmbedded } from '../maintenance/semantic.ts';
export { upgradeIndex } from '../maintenance/upgrade.ts';
export { verifyStores } from '../maintenance/verify.ts';
