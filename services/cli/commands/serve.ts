import type { Command } from 'commander';
import type { Crawldex } from '../../app/crawldex.ts';
import type { RunningServer, ServerOptions } from '../../server/start-server.ts';
import {
  type CommonFlags,
  type CrawlFlags,
  wholeNumber,
  withCrawlFlags,
  withSemanticFlags,
  withUserAgent,
} from '../flags.ts';
import { runService } from '../run-service.ts';
import { crawlOptionsOf, seedsOf } from '../seeds.ts';
import { sameIndex } from '../session.ts';
import { count, print, printJson } from '../terminal.ts';

interface ServeFlags extends CrawlFlags {
  port?: number;
  host?: string;
  workers: boolean;
  processes?: number;
}

export function defineServe(program: Command): void {
  const command = program
    .command('serve')
    .summary('serve the search page, the API and the dashboard')
    .description(
      'Serves the search page, the API and the dashboard, runs every stage, and crawls the URLs if any are given.',
    )
    .argument('[url...]')
    .option('--port <n>', 'the port to listen on; 0 for any free one (default: 7700)', wholeNumber(0, 65_535))
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--no-workers', 'run no stage here')
    .option('--processes <n>', 'answer HTTP in this many processes (default: 1)', wholeNumber(1, 256));
  withSemanticFlags(withUserAgent(withCrawlFlags(command))).action(async (urls: string[], flags: ServeFlags) => {
    const seeds = await seedsOf(urls, flags.seeds);
    const common = command.optsWithGlobals<CommonFlags>();
    const { force, ...crawlOptions } = crawlOptionsOf(flags);
    // Wrong options are refused before anything starts.
    (await import('../../../shared/config/crawl-options.ts')).resolveCrawlOptions(crawlOptions);

    await runService(command, 'server', {
      listen: (crawldex) =>
        listen(crawldex, { host: flags.host, port: flags.port, indexFlags: sameIndex(common) }, flags.processes),
      withPipeline: flags.workers,
      async begin(crawldex, server) {
        await crawldex.chooseModel();
        await announce(server, common);
        if (seeds) {
          const { count: started } = await crawldex.seed(seeds, { ...crawlOptions, force });
          crawldex.log.info(`Queued ${count(started, 'crawl')}. Pages are searchable as they come in.`);
        } else if (!common.json && (await isEmpty(crawldex))) {
          await print(
            '',
            `The index is empty. Add a URL in the dashboard, or run: crawldex seed URL${sameIndex(common)}`,
          );
        }
      },
    });
  });
}

async function listen(crawldex: Crawldex, options: ServerOptions, processes = 1): Promise<RunningServer> {
  if (processes === 1) return (await import('../../server/start-server.ts')).startServer(crawldex, options);
  return (await import('../server-processes.ts')).startServerProcesses(crawldex, options, processes);
}

function announce({ url, adminToken, tokenWasMade }: RunningServer, { json }: CommonFlags): Promise<void> {
  if (json) return printJson({ url, adminToken: tokenWasMade ? adminToken : null });
  return print(
    `Search       ${url}/`,
    `Dashboard    ${url}/admin`,
    `Admin token  ${tokenWasMade ? adminToken : 'as in CRAWLDEX_ADMIN_TOKEN'}`,
  );
}

/** Only for a hint, so a Redis that goes away just now must not end the server. */
async function isEmpty(crawldex: Crawldex): Promise<boolean> {
  const status = await crawldex.status().catch(() => undefined);
  return status !== undefined && status.documents + status.pending + status.crawls === 0;
}
