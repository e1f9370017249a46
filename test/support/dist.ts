import { join, resolve } from 'node:path';

/** The built code, for tests that start real processes. `npm test` builds it first. */
export const DIST = resolve(process.env.CRAWLDEX_DIST ?? join(import.meta.dirname, '../../dist'));
export const CLI = join(DIST, 'services/cli/main.js');
export const UNBUNDLED_CLI = join(DIST, 'services/cli/unbundled-main.js');
