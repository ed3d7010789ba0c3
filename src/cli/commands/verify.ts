import type { Command } from 'commander';
import { SeamlineError } from '../../shared/errors.js';
import { connect } from '../connect.js';
import { type ClientOptions, withClientOptions } from '../options.js';
import { printResult } from '../output/print.js';

export function register(program: Command): void {
  withClientOptions(program.command('verify'))
    .description('recompute from the archive without publishing, and compare with what is served')
    .argument('[view]', 'only this view')
    .action(async (view: string | undefined, options: ClientOptions) => {
      const result = await (await connect(options)).verify({ view });
      const { numeric, table } = await import('../output/table.js');
      const rows = result.views.map((checked) => [checked.view, checked.groups, checked.differences]);
      await printResult(options, result, () => [
        ...table(['view', numeric('groups'), numeric('differences')], rows),
        ...(result.ok ? ['', 'What is served equals the archive.'] : []),
      ]);
      if (result.ok) return;
      throw new SeamlineError('corrupt', 'What is served differs from the archive. Run "seamline recompute --full".');
    });
}
