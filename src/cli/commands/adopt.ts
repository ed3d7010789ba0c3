import type { Command } from 'commander';
import { connect } from '../connect.js';
import { type ClientOptions, withClientOptions } from '../options.js';
import { printResult } from '../output/print.js';

export function register(program: Command): void {
  withClientOptions(program.command('adopt'))
    .description('continue a stream whose topic was recreated')
    .argument('<stream>')
    .action(async (stream: string, options: ClientOptions) => {
      const result = await (await connect(options)).adopt(stream);
      await printResult(options, result, () =>
        result.ended.length === 0
          ? `${stream} has no halted partition, so there is nothing to adopt.`
          : `${stream} continues on the new topic. These partitions have ended, and still count: ${result.ended.join(', ')}.`,
      );
    });
}
