import { InvalidArgumentError, Option, type Command } from 'commander';
import { DATE_NUMBERS, DATE_ORDERS, DECIMAL_MARKS, DELIMITERS, type ReadOptions } from './options.js';

/** The flags that `init` and `replay` share. Nothing here is slow to import. */
export function withReadOptions(command: Command): Command {
  return command
    .optionsGroup('For a file that leaves something open:')
    .option('--encoding <name>', 'its code page, such as windows-1251 or shift_jis')
    .option('--delimiter <name>', 'comma, semicolon, tab, pipe, or any one character', delimiterOf)
    .option('--header', 'its first row names the columns')
    .option('--no-header', 'its first row is data')
    .option('--skip-lines <count>', 'pass over this many lines at the top', lineCountOf)
    .addOption(new Option('--decimal <mark>', 'its decimal mark').choices(DECIMAL_MARKS))
    .addOption(
      new Option('--dates <kind>', 'how to read 01/02/03, or 45000').choices([...DATE_ORDERS, ...DATE_NUMBERS]),
    );
}

/** The flags that would give these options again. */
export function flagsOf({ encoding, delimiter, header, skipLines, decimal, dates }: ReadOptions): string[] {
  const delimiterName = Object.entries(DELIMITERS).find(([, character]) => character === delimiter)?.[0];
  const valued = { encoding, delimiter: delimiterName ?? delimiter, 'skip-lines': skipLines, decimal, dates };
  return [
    ...Object.entries(valued).flatMap(([flag, value]) => (value === undefined ? [] : [`--${flag}`, `${value}`])),
    ...(header === undefined ? [] : [header ? '--header' : '--no-header']),
  ];
}

function delimiterOf(text: string): string {
  const named = new Map<string, string>([...Object.entries(DELIMITERS), ['\\t', '\t']]).get(text) ?? text;
  if (/^[\t!#-~]$/.test(named)) return named;
  throw new InvalidArgumentError(
    'Give comma, semicolon, tab, pipe, or one ASCII character other than a space or a quote.',
  );
}

function lineCountOf(text: string): number {
  if (/^\d{1,3}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 0 to 999.');
}
