import type { Command } from 'commander';
import type { Loss } from '../../shared/api.js';
import { connect } from '../connect.js';
import { type ClientOptions, withClientOptions } from '../options.js';
import { printResult } from '../output/print.js';

export function register(program: Command): void {
  withClientOptions(program.command('acknowledge'))
    .description('accept that records were lost, so that answers are complete again')
    .argument('<stream>')
    .action(async (stream: string, options: ClientOptions) => {
      const result = await (await connect(options)).acknowledge(stream);
      const lines = result.acknowledged.map((loss) => `Acknowledged the loss of ${lossText(loss)}.`);
      await printResult(options, result, () => (lines.length > 0 ? lines : `${stream} has no loss to acknowledge.`));
    });
}

export function lossText({ partition, from, to, cause }: Loss): string {
  return `offsets ${from} to ${to - 1} of partition ${partition} (${cause})`;
}
