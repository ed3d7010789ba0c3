import type { Command } from 'commander';
import { SeamlineError } from '../../shared/errors.js';
import { connect } from '../connect.js';
import { type ClientOptions, withClientOptions } from '../options.js';
import { printResult } from '../output/print.js';

export function register(program: Command): void {
  withClientOptions(program.command('recompute'))
    .description('run a batch now, and return when it is published and served')
    .argument('[stream]', 'only this stream')
    .option('--full', 'fold the whole archive again, not only what is new')
    .option('--no-wait', 'return once the run has been asked for')
    .action(async (stream: string | undefined, options: ClientOptions & { full?: boolean; wait: boolean }) => {
      const result = await (await connect(options)).recompute({ stream, full: options.full, wait: options.wait });
      const { runsTable } = await import('../output/status.js');
      await printResult(options, result, () => (options.wait ? runsTable(result.runs) : 'Asked for a run.'));
      const failed = result.runs.find(({ outcome }) => outcome === 'failed');
      if (failed) throw new SeamlineError('run_failed', `The run on ${failed.stream} failed: ${failed.error}`);
    });
}
