import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { RedisClient } from '../redis/client.ts';
import { script } from '../redis/script.ts';
import { chunksOf, groupBy } from '../runtime/chunks.ts';
import { partitionOf } from './partitions.ts';
import { hostOf } from './url-key.ts';

/** A page is new if it has a word that its family has not had, or this many pairs of words. */
const MIN_NEW_PAIRS = 8;
/** A trap has few distinct words, so the set of a host that has more than this is simply emptied. */
const MAX_REMEMBERED = 20_000;
const SHINGLE_SECONDS = 6 * 3600;
const PAGES_PER_SCRIPT = 25;
const MAX_SEGMENT_REPEATS = 3;
const KEEP_SECONDS = 90 * 86_400;

// A new page stays new and a link is paid for once, so a replayed job or a refresh gets the answers that it got before.
const spend = script<string[]>(`
local key, seen, refused = keys['traps:' .. ARGV[1]], keys['said:' .. ARGV[1]], {}
local function countNew(hashes) return #hashes > 0 and redis.call('SADD', seen, unpack(hashes)) or 0 end
for i, suspects in ipairs(cjson.decode(ARGV[2])) do
  local family, page, budget, total, links, words, wordPairs = unpack(suspects)
  if redis.call('HEXISTS', key, family .. '<' .. page) == 0 then
    if redis.call('SCARD', seen) > ${MAX_REMEMBERED} then redis.call('UNLINK', seen) end
    if total > 0 then
      -- Only the first total counts, since a trap's may grow with every page.
      redis.call('HSETNX', key, family .. '/', total)
      budget = budget + redis.call('HGET', key, family .. '/')
    end
    if countNew(words) * ${MIN_NEW_PAIRS} + countNew(wordPairs) >= ${MIN_NEW_PAIRS} then
      redis.call('HSET', key, family .. '<' .. page, '')
    else
      local spent = tonumber(redis.call('HGET', key, family)) or 0
      for j, link in ipairs(links) do
        if redis.call('HEXISTS', key, family .. link) == 0 then
          if spent >= budget then refused[#refused + 1] = (i - 1) .. ' ' .. (j - 1)
          else spent = spent + 1; redis.call('HSET', key, family .. link, '', family, spent) end
        end
      end
    end
  end
end
redis.call('EXPIRE', key, ${KEEP_SECONDS})
redis.call('EXPIRE', seen, ${SHINGLE_SECONDS})
return refused`);

/** Links that are a trap if the pages of one family keep offering more of them, and nothing else. */
export interface TrapSuspects {
  family: string;
  /** A page is compared only with those of its family that have the same tier. */
  tier: number;
  budget: number;
  /** How long the page says that its series is, or 0. */
  total: number;
  /** Places in the batch's links. */
  links: number[];
  /** Hashes of the page's words, and of its pairs of neighbouring words. */
  words: number[];
  pairs: number[];
}

export interface PageSuspects extends TrapSuspects {
  page: string;
}

/** Limits how many links a family of pages may add while it brings no new text. */
export class TrapBudget {
  readonly #redis: RedisClient;
  readonly #namespace: string;

  constructor(redis: RedisClient, namespace: string) {
    this.#redis = redis;
    this.#namespace = namespace;
  }

  /** Gives for each page those of its links that are over the budget. */
  async spend(suspects: PageSuspects[], urls: string[]): Promise<Map<string, Set<number>>> {
    const trapped = new Map<string, Set<number>>();
    const byHost = [...groupBy(suspects, ({ page }) => hostOf(page))].map(async ([host, ofHost]) => {
      for (const chunk of chunksOf(ofHost, PAGES_PER_SCRIPT)) {
        const packed = JSON.stringify(chunk.map((one) => pack(one, urls)));
        const keys = [`traps:${host}`, `said:${host}`];
        for (const place of await spend(this.#redis, partitionOf(this.#namespace, host), keys, host, packed)) {
          const [index, link] = place.split(' ').map(Number);
          const { page, links } = chunk[index];
          trapped.set(page, (trapped.get(page) ?? new Set<number>()).add(links[link]));
        }
      }
    });
    await Promise.all(byHost);
    return trapped;
  }
}

export function repeatsItself(url: string): boolean {
  const segments = url.split('?')[0].split('/').slice(3);
  if (segments.length <= MAX_SEGMENT_REPEATS) return false;
  const counts = new Map<string, number>();
  for (const segment of segments) if (!/^\d+$/.test(segment)) counts.set(segment, (counts.get(segment) ?? 0) + 1);
  return Math.max(0, ...counts.values()) > MAX_SEGMENT_REPEATS;
}

function pack({ family, tier, page, budget, total, links, words, pairs }: PageSuspects, urls: string[]): unknown[] {
  const short = (text: string): string => createHash('sha1').update(`${text}\0`).digest('base64url').slice(0, 8);
  const salt = crc32(`${tier} ${family}`);
  const hashes = [words, pairs].map((list) => list.map((hash) => String(hash ^ salt)));
  return [short(family), short(tier + page), budget, total, links.map((link) => short(urls[link])), ...hashes];
}
