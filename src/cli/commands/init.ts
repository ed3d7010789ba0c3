import type { Command } from 'commander';
import { flagsOf, withReadOptions } from '../../ingest/file/flags.js';
import type { ReadOptions } from '../../ingest/file/options.js';

export function register(program: Command): void {
  const command = program
    .command('init')
    .description('print a configuration inferred from a file')
    .argument('<file>', 'CSV, TSV, JSON Lines or a JSON array, gzipped or not; - for standard input');
  withReadOptions(command).action(async (file: string, options: ReadOptions) => {
    const [{ init }, { withSource }, { Reporter }] = await Promise.all([
      import('../../ingest/init/init.js'),
      import('../../ingest/file/source.js'),
      import('../../ingest/replay/reporter.js'),
    ]);
    const replay = ['seamline', 'replay', file, '--stream', 'events', ...flagsOf(options)].map(shellWord).join(' ');
    const reporter = new Reporter(process.stderr);
    const yaml = await withSource(file, (source) => init(source, options, replay, reporter)).finally(() =>
      reporter.clear(),
    );
    process.stdout.write(yaml);
  });
}

function shellWord(word: string): string {
  return /^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
