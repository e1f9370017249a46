import type { Command } from 'commander';
import { describeSynonym } from '../../../shared/curation/curation.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import type { Crawldex } from '../../app/crawldex.ts';
import { listCommand } from '../flags.ts';
import { sameIndex, withCrawldex } from '../session.ts';
import { print, printJson, say, table } from '../terminal.ts';

export function defineSynonyms(program: Command): void {
  const synonyms = program.command('synonyms').description('list, add or remove synonyms');
  defineList(
    synonyms,
    (crawldex) => crawldex.synonyms(),
    (synonym) => [synonym.id, `${synonym.word} ${describeSynonym(synonym)}`],
  );
  const add = synonyms.command('add').description('let a search for a word find its synonyms too');
  add
    .argument('<word>', 'a word, or a phrase in quotes')
    .argument('<synonym...>')
    .option('--one-way', 'a search for a synonym does not find the word')
    .action((word: string, others: string[], { oneWay }: { oneWay?: boolean }) =>
      withCrawldex(add, async ({ crawldex, flags }) => {
        const added = await crawldex.addSynonym({ word, synonyms: others, oneWay });
        await (flags.json ? printJson(added) : print(`Added ${added.id}: ${added.word} ${describeSynonym(added)}`));
      }),
    );
  defineRemove(synonyms, 'synonym', (crawldex, id) => crawldex.removeSynonym(id));
}

export function definePins(program: Command): void {
  const pins = program.command('pins').description('list, add or remove the pages that come first for a query');
  defineList(
    pins,
    (crawldex) => crawldex.pins(),
    ({ id, query, document }) => [id, query, document],
  );
  const add = pins.command('add').description('put a page first for a query');
  add
    .argument('<query>', 'in quotes if it has several words')
    .argument('<document>', "a page's URL, or a document's id")
    .action((query: string, document: string) =>
      withCrawldex(add, async ({ crawldex, flags }) => {
        const pin = await crawldex.addPin({ query, document });
        await (flags.json ? printJson(pin) : print(`Added ${pin.id}: ${pin.document} is pinned for "${pin.query}"`));
      }),
    );
  defineRemove(pins, 'pin', (crawldex, id) => crawldex.removePin(id));
}

function defineList<Entry>(
  parent: Command,
  read: (crawldex: Crawldex) => Promise<Entry[]>,
  rowOf: (entry: Entry) => string[],
): void {
  const command = listCommand(parent).description('all of them with their ids, oldest first');
  command.action(() =>
    withCrawldex(command, async ({ crawldex, flags }) => {
      const entries = await read(crawldex);
      if (flags.json) return printJson(entries);
      if (entries.length === 0) say(`There are no ${parent.name()}: "crawldex ${parent.name()} add" adds one.`);
      await print(...table(entries.map(rowOf)));
    }),
  );
}

function defineRemove(parent: Command, noun: string, remove: (crawldex: Crawldex, id: string) => Promise<boolean>) {
  const command = parent.command('remove').description(`remove a ${noun}`).argument('<id>', 'as the list shows it');
  command.action((id: string) =>
    withCrawldex(command, async ({ crawldex, flags }) => {
      if (!(await remove(crawldex, id))) {
        throw new UsageError(`There is no ${noun} ${id}: "crawldex ${parent.name()}${sameIndex(flags)}" lists the ids`);
      }
      await (flags.json ? printJson({ id }) : print(`Removed ${id}`));
    }),
  );
}
