import { Argument, type Command } from 'commander';
import { UsageError } from '../../../shared/errors/errors.ts';
import { STAGE_OF_QUEUE, type Stage } from '../../../shared/messages/reports.ts';
import { wholeNumber, withUserAgent } from '../flags.ts';
import { runService } from '../run-service.ts';
import { workOnGraphs } from './graph.ts';

export function defineWorker(program: Command): void {
  const command = program
    .command('worker')
    .description('run one stage until stopped')
    .addArgument(new Argument('<stage>', 'the stage to run').choices([...Object.values(STAGE_OF_QUEUE), 'graph']))
    .option('--metrics-port <n>', 'serve /healthz and /metrics on this port', wholeNumber(0, 65_535))
    .option('--host <address>', 'the address for those (default: 127.0.0.1)');
  withUserAgent(command).action(
    async (stage: Stage | 'graph', { metricsPort: port, host }: { metricsPort?: number; host?: string }) => {
      if (host !== undefined && port === undefined) throw new UsageError('--host needs --metrics-port');
      if (stage === 'graph') return workOnGraphs(command);
      await runService(command, stage, {
        async listen(crawldex) {
          if (port === undefined) return undefined;
          return (await import('../../server/worker-server.ts')).startWorkerServer(crawldex, { host, port });
        },
        async begin(crawldex, server) {
          await crawldex.work([stage]);
          crawldex.log.info(`The ${stage} is running${server ? `, with metrics at ${server.url}/metrics` : ''}`);
        },
      });
    },
  );
}
