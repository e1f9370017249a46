import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { type Politeness, Throttle } from '../../../services/fetcher/throttle.ts';

const DEFAULT: Politeness = { concurrency: 2, delayMs: undefined };
const NOW = Date.parse('2026-03-03T10:00:00Z');

beforeEach(() => void vi.useFakeTimers({ now: NOW }));
afterEach(() => void vi.useRealTimers());

function request(throttle: Throttle, politeness: Politeness, status = 200, retryAfter?: string): number {
  vi.advanceTimersByTime(throttle.waitMs(politeness));
  throttle.start(politeness);
  throttle.observe(status, 80, retryAfter);
  throttle.end(politeness, true);
  return throttle.waitMs(politeness);
}

test('each of two connections rests for the response time', () => {
  const throttle = new Throttle({});
  expect([request(throttle, DEFAULT), request(throttle, DEFAULT)]).toEqual([0, 80]);
  throttle.start(DEFAULT);
  throttle.start(DEFAULT);
  expect(throttle.waitMs(DEFAULT)).toBe(Number.POSITIVE_INFINITY);
});

test.each([
  [0, 0, 0],
  [30, 0, 31],
  [30, 500, 501],
  [900, 500, 901],
])(
  'with a delay of %i and a Crawl-delay of %i, any next request waits %i ms, in the next lease too',
  (delayMs, crawlDelayMs, waitMs) => {
    const [throttle, politeness] = [new Throttle({}), { concurrency: 4, delayMs }];
    throttle.crawlDelayMs = crawlDelayMs;
    expect([request(throttle, politeness), new Throttle(throttle.state).waitMs(politeness)]).toEqual([waitMs, waitMs]);
  },
);

test.each([
  [429, '7', 7001],
  [503, 'Tue, 03 Mar 2026 10:00:09 GMT', 9001],
  [503, 'Tue, 03 Mar 2020 10:00:09 GMT', 501],
  [429, 'soon', 501],
  [500, '7', 0],
])('%i with Retry-After: %s holds the host for %i ms', (status, header, waitMs) => {
  expect(request(new Throttle({}), { concurrency: 2, delayMs: 0 }, status, header)).toBe(waitMs);
});

test('refusals double the wait, until the host is given up', () => {
  const throttle = new Throttle({});
  const waits: number[] = [];
  while (!throttle.blockedReason) waits.push(request(throttle, DEFAULT, 429) - 1);
  expect(waits.slice(0, 7)).toEqual([500, 1000, 2000, 4000, 8000, 15_000, 15_000]);
  expect(waits).toHaveLength(11);
});

test('a pause of an hour is not waited out, and is remembered until it ends', () => {
  const throttle = new Throttle({});
  request(throttle, DEFAULT, 503, '3600');
  expect(new Throttle(throttle.state).blockedReason).toContain('2026-03-03T11:00:00');
  vi.advanceTimersByTime(3_600_000);
  expect(new Throttle(throttle.state).blockedReason).toBeUndefined();
});
