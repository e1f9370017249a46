import { CrawlStore } from '../crawls/crawl-store.ts';
import { Frontier } from '../frontier/frontier.ts';
import { Hosts } from '../frontier/hosts.ts';
import { PageBudget } from '../frontier/page-budget.ts';
import type { ObjectStore } from '../objects/object-store.ts';
import type { RedisClient } from '../redis/client.ts';
import type { Log } from '../runtime/log.ts';
import { Catalog } from './catalog.ts';
import { Ledger } from './ledger.ts';
import { namespaceOf } from './names.ts';
import { Queues } from './queues.ts';
import { SetAside } from './set-aside.ts';

/** All that the stages of one index share. */
export interface Pipeline {
  index: string;
  namespace: string;
  redis: RedisClient;
  objects: ObjectStore;
  log: Log;
  catalog: Catalog;
  crawls: CrawlStore;
  frontier: Frontier;
  hosts: Hosts;
  budget: PageBudget;
  ledger: Ledger;
  setAside: SetAside;
  queues: Queues;
}

export function openPipeline(redis: RedisClient, objects: ObjectStore, index: string, log: Log): Pipeline {
  const namespace = namespaceOf(index);
  return {
    index,
    namespace,
    redis,
    objects,
    log,
    catalog: new Catalog(redis, objects, index),
    crawls: new CrawlStore(redis, objects, index),
    frontier: new Frontier(redis, namespace),
    hosts: new Hosts(redis, namespace),
    budget: new PageBudget(redis, namespace),
    ledger: new Ledger(redis, index),
    setAside: new SetAside(redis, index),
    queues: new Queues(redis, namespace, log),
  };
}
