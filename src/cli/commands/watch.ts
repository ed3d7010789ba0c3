import { type Command, Option } from 'commander';
import { SeamlineError } from '../../shared/errors.js';
import { connect, searchFrom } from '../connect.js';
import { type ClientOptions, duration, positiveDuration, withClientOptions } from '../options.js';
import type { WatchOptions } from '../watch/watch.js';
import { PARAMETERS_HELP } from './query.js';

export function register(program: Command): void {
  const mode = new Option('--mode <mode>', 'the rows that changed, all rows each time, or each finished window once');
  withClientOptions(program.command('watch'))
    .description("print a view's rows as they change")
    .argument('<view>')
    .argument('[name=value...]', PARAMETERS_HELP)
    .addOption(mode.choices(['update', 'complete', 'append']).default('update'))
    .option('--delay <duration>', 'in append mode, how long to wait for late records (default: 10s)', duration)
    .option('--timeout <duration>', 'stop after this long', positiveDuration)
    .action(async (view: string, pairs: string[], options: ClientOptions & WatchOptions) => {
      if (options.delay !== undefined && options.mode !== 'append') {
        throw new SeamlineError('invalid_usage', '--delay is for --mode append.');
      }
      const search = searchFrom(pairs);
      const { watch } = await import('../watch/watch.js');
      await watch(await connect(options), view, search, options);
    });
}
