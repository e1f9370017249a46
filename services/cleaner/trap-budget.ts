import { crc32 } from 'node:zlib';
import { partitionOf } from '../../shared/frontier/partitions.ts';
import { hostOf } from '../../shared/frontier/url-key.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { script } from '../../shared/redis/script.ts';
import { chunksOf, groupBy } from '../../shared/runtime/chunks.ts';
import { digest } from './fingerprint.ts';
import type { Suspects } from './trap-signs.ts';

/** A page is new if it has a word that its family has not had, or this many pairs of words. */
const MIN_NEW_PAIRS = 8;
/** A trap says little, so a host that has said more than this may as well be forgotten. */
const MAX_REMEMBERED = 20_000;
const WORDING_SECONDS = 6 * 3600;
const OFFERS_PER_SCRIPT = 25;
const KEEP_SECONDS = 90 * 86_400;

// A new page stays new and a link is paid for once, so a replayed job or a refresh gets the answers that it got before.
const spend = script<string[]>(`
local key, said, refused = prefix .. 'traps:' .. ARGV[1], prefix .. 'said:' .. ARGV[1], {}
local function countNew(hashes) return #hashes > 0 and redis.call('SADD', said, unpack(hashes)) or 0 end
for i, offer in ipairs(cjson.decode(ARGV[2])) do
  local family, page, budget, total, links, words, wordPairs = unpack(offer)
  if redis.call('HEXISTS', key, family .. '<' .. page) == 0 then
    if redis.call('SCARD', said) > ${MAX_REMEMBERED} then redis.call('UNLINK', said) end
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
redis.call('EXPIRE', said, ${WORDING_SECONDS})
return refused`);

export interface Offer extends Suspects {
  page: string;
}

/** For each page, those of its links that are over the budget. */
export async function findTrapLinks(
  { redis, namespace }: Pipeline,
  offers: Offer[],
  urls: string[],
): Promise<Map<string, Set<number>>> {
  const trapped = new Map<string, Set<number>>();
  const asks = [...groupBy(offers, ({ page }) => hostOf(page))].map(async ([host, ofHost]) => {
    for (const own of chunksOf(ofHost, OFFERS_PER_SCRIPT)) {
      const packed = JSON.stringify(own.map((offer) => pack(offer, urls)));
      for (const place of await spend(redis, partitionOf(namespace, host), host, packed)) {
        const [offer, link] = place.split(' ').map(Number);
        const { page, links } = own[offer];
        trapped.set(page, (trapped.get(page) ?? new Set<number>()).add(links[link]));
      }
    }
  });
  await Promise.all(asks);
  return trapped;
}

function pack({ family, tier, page, budget, total, links, words, pairs }: Offer, urls: string[]): unknown[] {
  const short = (text: string): string => digest(text).slice(0, 8);
  const salt = crc32(`${tier} ${family}`);
  const hashes = [words, pairs].map((list) => list.map((hash) => String(hash ^ salt)));
  return [short(family), short(tier + page), budget, total, links.map((link) => short(urls[link])), ...hashes];
}
