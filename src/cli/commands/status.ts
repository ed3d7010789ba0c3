import type { Command } from 'commander';
import { connect } from '../connect.js';
import { type ClientOptions, withClientOptions } from '../options.js';
import { printResult } from '../output/print.js';

export function register(program: Command): void {
  withClientOptions(program.command('status'))
    .description('show the streams, views, runs and processes; fails unless the server is ready')
    .action(async (options: ClientOptions) => {
      const status = await (await connect(options)).status();
      await printResult(options, status, async () => (await import('../output/status.js')).statusLines(status));
      if (!status.ready) process.exitCode = 1;
    });
}
