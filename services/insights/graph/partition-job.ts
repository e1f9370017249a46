import type { ObjectStore } from '../../../shared/objects/object-store.ts';
import type { RedisClient } from '../../../shared/redis/client.ts';
import type { PairFilter, Partition } from './count-pairs.ts';

export const GRAPH_QUEUE = 'graph';

export interface GraphStores {
  redis: RedisClient;
  objects: ObjectStore;
  /** BullMQ's key prefix. In a cluster it needs a hash tag. */
  prefix: string;
  /** Where the runs that start here keep their objects. */
  folder: string;
}

export interface PartitionJob {
  format: number;
  run: string;
  /** Of the run's objects. A worker serves the runs of any index. */
  folder: string;
  /** The job is wanted only while the run's lease has this token. */
  token: string;
  index: number;
  partition: Partition;
  filter: PairFilter;
}
