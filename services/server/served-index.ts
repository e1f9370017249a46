import type { Config } from '../../shared/config/config.ts';
import type { CrawlSummary } from '../../shared/messages/reports.ts';
import type { RedisClient } from '../../shared/redis/client.ts';
import type { Log } from '../../shared/runtime/log.ts';
import type { Dashboard } from '../dashboard/dashboard.ts';
import type { AssistedIndex } from '../mcp/assisted-index.ts';
import type { Searchable } from '../search/http/search-site.ts';

/** What the server asks of an open index. `Crawldex` provides it. */
export type ServedIndex = Dashboard['operator'] &
  Searchable &
  AssistedIndex & {
    config: Config;
    log: Log;
    redis: RedisClient;
    /** What the index's keys in Redis start with. */
    namespace: string;
    heldCrawls(): Promise<CrawlSummary['heldSeeds']>;
    /** Whether any process has had work on it lately. */
    isBusy(): Promise<boolean>;
  };
