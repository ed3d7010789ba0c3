import type { Command } from 'commander';
import type { Reloaded } from '../../shared/api.js';
import { connect } from '../connect.js';
import { type ClientOptions, withClientOptions } from '../options.js';
import { printResult } from '../output/print.js';

export function register(program: Command): void {
  withClientOptions(program.command('reload'))
    .description('have the server read its configuration file again')
    .action(async (options: ClientOptions) => {
      const reloaded = await (await connect(options)).reload();
      await printResult(options, reloaded, () => reloadedLine(reloaded));
    });
}

export function reloadedLine({ changed, revision }: Reloaded): string {
  return changed
    ? `Reloaded: the definitions are now at revision ${revision}.`
    : `Nothing has changed since revision ${revision}.`;
}
