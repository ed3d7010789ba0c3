import type { Command } from 'commander';
import type { Journal, RejectsPage } from '../../shared/journal.js';
import { connect } from '../connect.js';
import { type ClientOptions, wholeNumber, withClientOptions } from '../options.js';
import { counted, note, printResult } from '../output/print.js';

const PAGE_RECORDS = 1000;

export function register(program: Command): void {
  withClientOptions(program.command('rejects'))
    .description('show the records that could not be read, and why')
    .argument('<stream>')
    .option('--limit <count>', 'how many records to show', wholeNumber(1), 100)
    .action(async (stream: string, options: ClientOptions & { limit: number }) => {
      const page = await firstRejects((await connect(options)).journal, stream, options.limit);
      await printResult(options, page, () => describe(page));
      const shown = page.rejects.length;
      if (page.next && shown < page.count)
        note(`Showing ${shown} of ${counted(page.count, 'reject')}. Raise --limit for more.`);
    });
}

/** A page can be short and still have more after it. */
async function firstRejects(journal: Journal, stream: string, limit: number): Promise<RejectsPage> {
  let page = await journal.rejects(stream, { limit: Math.min(limit, PAGE_RECORDS) });
  const { rejects } = page;
  while (page.next !== undefined && rejects.length < Math.min(limit, page.count)) {
    page = await journal.rejects(stream, { cursor: page.next, limit: Math.min(limit - rejects.length, PAGE_RECORDS) });
    rejects.push(...page.rejects);
  }
  return { ...page, rejects };
}

async function describe({ stream, count, reasons, rejects }: RejectsPage): Promise<string[]> {
  if (count === 0 && rejects.length === 0) return [`${stream} has no rejects.`];
  const { numeric, table } = await import('../output/table.js');
  return [
    ...table(
      [numeric('count'), 'reason'],
      reasons.map((reason) => [reason.count, reason.reason]),
    ),
    '',
    ...table(
      ['partition', numeric('offset'), 'reason', 'record'],
      rejects.map(({ partition, offset, reason, raw }) => [partition, offset, reason, raw]),
    ),
  ];
}
