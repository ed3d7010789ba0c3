import { InvalidArgumentError, type Command } from 'commander';
import { withReadOptions } from '../../ingest/file/flags.js';
import { wholeNumber, withClientOptions, withConfigOption } from '../options.js';
import type { ReplayFlags } from '../replay.js';

export function register(program: Command): void {
  const command = program
    .command('replay')
    .description("send a file's rows to a stream, each exactly once")
    .argument('<file>', 'CSV, TSV, JSON Lines or a JSON array, gzipped or not; - for standard input')
    .option('--stream <name>', 'the stream to send to')
    .option('--rate <rows>', 'send this many rows, then pause until the next second', wholeNumber(1))
    .option('--shuffle', 'send the rows in random order')
    .option('--map <field=column,...>', "each field's column, by name or number, where the names differ", columnMap)
    .option('--again', 'count the whole file again, even if it was sent before')
    .option('--skip-bad', 'send the good rows, and save the bad ones to a file')
    .option('--dry-run', 'print the records instead of sending them');
  withReadOptions(withConfigOption(withClientOptions(command))).action(async (file: string, flags: ReplayFlags) => {
    const { runReplay } = await import('../replay.js');
    await runReplay(file, flags);
  });
}

function columnMap(text: string, earlier: ReadonlyMap<string, string> = new Map()): Map<string, string> {
  // A comma belongs to a column's name unless another FIELD= follows it.
  const pairs = text.split(/,(?=[^,=]*=)/).map((pair): [string, string] => {
    const equals = pair.indexOf('=');
    if (equals < 1) throw new InvalidArgumentError('Give FIELD=COLUMN, as in prod=Product,state=7.');
    return [pair.slice(0, equals).trim(), pair.slice(equals + 1).trim()];
  });
  return new Map([...earlier, ...pairs]);
}
