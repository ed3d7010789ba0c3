import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import type { Client } from '../../client/client.js';
import type { Answer, Reason } from '../../shared/api.js';
import { SeamlineError } from '../../shared/errors.js';
import { LIMITS } from '../../shared/limits.js';
import { connect, searchFrom } from '../connect.js';
import { type ClientOptions, connectionOf, withClientOptions } from '../options.js';
import { note, print, printResult } from '../output/print.js';

export const PARAMETERS_HELP =
  'DIMENSION=value, from, to, last=15m, groupBy=a,b, window=1h, orderBy=-total, limit, layers=true';

type QueryOptions = ClientOptions & { all?: boolean };

export function register(program: Command): void {
  withClientOptions(program.command('query'))
    .description("print a view's rows, or list the views")
    .argument('[view]')
    .argument('[name=value...]', `${PARAMETERS_HELP}, format=csv`)
    .option('--all', 'fetch every page')
    .action(async (view: string | undefined, pairs: string[], options: QueryOptions) => {
      const search = searchFrom(pairs);
      if (view === undefined) return listViews(await connect(options), options);
      if (options.all && !search.has('limit')) search.set('limit', `${LIMITS.rows}`);
      if (search.get('format') === 'csv') return printCsv(view, search, options);

      const answer = await fetchAnswer(await connect(options), view, search, options);
      const { rowsTable, totalsLine } = await import('../output/answer.js');
      await printResult(options, answer, () => [...rowsTable(answer.columns, answer.rows), '', totalsLine(answer)]);
      await warnAbout(answer);
    });
}

async function listViews(client: Client, options: ClientOptions): Promise<void> {
  const views = await client.views();
  const { table } = await import('../output/table.js');
  const rows = views.map(({ name, stream, window, columns }) => [
    name,
    stream,
    window && (window.slide ? `${window.size} every ${window.slide}` : window.size),
    ...['dimension', 'measure'].map((wanted) =>
      columns.flatMap((column) => (column.role === wanted ? column.name : [])).join(', '),
    ),
  ]);
  await printResult(options, { views }, () => table(['view', 'stream', 'window', 'dimensions', 'measures'], rows));
}

/** Over several pages, the totals and position are those of the last. */
async function fetchAnswer(
  client: Client,
  view: string,
  search: URLSearchParams,
  options: QueryOptions,
): Promise<Answer> {
  if (!options.all) return client.query(view, search);
  const pages: Answer[] = [];
  for await (const page of client.pages(view, search)) pages.push(page);
  const { complete, reason } = pages.find((page) => !page.complete) ?? pages[0]!;
  return { ...pages.at(-1)!, complete, reason, rows: pages.flatMap((page) => page.rows) };
}

/** The server's own CSV, which is safe to open in a spreadsheet. */
async function printCsv(view: string, search: URLSearchParams, options: QueryOptions): Promise<void> {
  if (options.json || options.all) {
    throw new SeamlineError(
      'invalid_usage',
      `format=csv gives one page, without --json or --all. Raise limit=, up to ${LIMITS.rows}.`,
    );
  }
  const { Connection } = await import('../../client/connection.js');
  const { url, token } = connectionOf(options);
  const response = await new Connection(url, token).open(['views', view], { search });
  if (process.stdout.isTTY) await print((await text(response)).trimEnd().split('\r\n'));
  else await pipeline(response, process.stdout, { end: false });
  const headers = response.headers as { 'seamline-reason'?: Reason; 'seamline-next'?: string };
  const reason = headers['seamline-reason'];
  await warnAbout({ complete: reason === undefined, reason });
  if (headers['seamline-next']) note(`More rows remain. Raise limit=, or add cursor=${headers['seamline-next']}`);
}

async function warnAbout(answer: { complete: boolean; reason?: Reason; next?: string }): Promise<void> {
  if (!answer.complete) note((await import('../output/answer.js')).incompleteNote(answer));
  if (answer.next !== undefined) note('More rows remain. Add --all, or raise limit=.');
}
