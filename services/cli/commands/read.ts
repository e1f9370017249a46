import type { Command } from 'commander';
import { CrawldexError } from '../../../shared/errors/errors.ts';
import { withCrawldex } from '../session.ts';
import { printJson, write } from '../terminal.ts';

export function defineRead(program: Command): void {
  const command = program.command('read').description('print a stored page as Markdown').argument('<url-or-id>');
  command.action((urlOrId: string) =>
    withCrawldex(command, async ({ crawldex, flags }) => {
      const page = await crawldex.read(urlOrId);
      if (!page) throw new CrawldexError(`The index has no page ${urlOrId} (${(await crawldex.why(urlOrId)).reason})`);
      await (flags.json ? printJson(page) : write(page.markdown));
    }),
  );
}
