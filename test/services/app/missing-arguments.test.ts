import { expect, onTestFinished, test } from 'vitest';
import { library, QUIET, tempFolder } from '../../support/crawldex.ts';

/** What a call throws, also if that comes only when its result is read. */
async function errorOf(call: () => unknown): Promise<unknown> {
  try {
    const result = await call();
    if (Symbol.asyncIterator in Object(result)) for await (const _ of result as AsyncIterable<unknown>);
  } catch (error) {
    return error;
  }
  return 'no error';
}

test('a missing argument is a UsageError throughout the library', async () => {
  const folder = tempFolder();
  const crawldex = await library.Crawldex.open({ data: folder.path, log: QUIET });
  onTestFinished(() => crawldex.close().then(folder.remove));
  const methods = [
    ...'crawl seed seedAndWait search suggest term document add import delete why controlCrawl'.split(' '),
    ...'addSynonym removeSynonym addPin removePin read exportMarkdown'.split(' '),
  ];
  const analyzer = new library.TextAnalyzer();
  const functions = Object.entries(library).filter(([name]) => /^[a-z]/.test(name));
  const calls = [
    ...methods.map((name) => [name, () => crawldex[name]()] as const),
    ...'tokens fields words preAnalyzed top'.split(' ').map((name) => [name, () => analyzer[name]()] as const),
    ...functions.map(([name, call]) => [name, call as () => unknown] as const),
    ['topPages of an index', () => library.topPages(crawldex, undefined)] as const,
    ['relatedPages of an index', () => library.relatedPages(crawldex, undefined)] as const,
  ];
  const wrong: string[] = [];
  for (const [name, call] of calls) {
    const error = await errorOf(call);
    if (!(error instanceof library.UsageError)) wrong.push(`${name}: ${error}`);
  }
  expect(wrong).toEqual([]);
});
