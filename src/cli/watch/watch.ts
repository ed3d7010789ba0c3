import type { Client } from '../../client/client.js';
import type { LiveAnswer } from '../../client/subscription.js';
import type { Answer, Row } from '../../shared/api.js';
import { SeamlineError } from '../../shared/errors.js';
import { LIMITS } from '../../shared/limits.js';
import { compareRows } from '../../shared/row-order.js';
import { suggest } from '../../shared/suggest.js';
import { incompleteNote, rowsTable, totalsLine } from '../output/answer.js';
import { counted, note, printResult } from '../output/print.js';
import { stopSignal } from '../signals.js';
import { finishedRows } from './append.js';

export interface WatchOptions {
  mode: 'update' | 'complete' | 'append';
  delay?: number;
  timeout?: number;
  json?: boolean;
}

const DEFAULT_DELAY_MS = 10_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export async function watch(
  client: Client,
  name: string,
  given: URLSearchParams,
  options: WatchOptions,
): Promise<void> {
  const { mode, timeout } = options;
  if (timeout !== undefined && timeout > LONGEST_TIMER_MS)
    throw new SeamlineError('invalid_usage', '--timeout can be 24d at most.');
  const stop = new AbortController();
  const { signal } = stop;
  stopSignal().addEventListener('abort', () => stop.abort());
  const views = await client.views();

  const view = views.find((candidate) => candidate.name === name);
  if (!view)
    throw new SeamlineError(
      'not_found',
      `There is no view ${JSON.stringify(name)}. ${suggest(
        name,
        views.map((known) => known.name),
      )}`,
    );
  const windowed = view.window !== null && given.get('window') !== 'all';
  if (mode === 'append' && !windowed) {
    throw new SeamlineError(
      'invalid_usage',
      `Rows without a window are never finished. Watch ${name} with --mode update or complete.`,
    );
  }

  // Where the rows do not all fit, it is the newest windows that must be kept.
  const search = new URLSearchParams(given);
  if (!given.has('limit')) search.set('limit', `${LIMITS.rows}`);
  if (!given.has('orderBy') && windowed) search.set('orderBy', '-windowStart');

  const show = (answer: Answer, rows: Row[], removed: Row[] = []): Promise<void> => {
    const { view: viewName, columns, totals, complete, reason, position } = answer;
    const sorted = rows.toSorted(compareRows(columns, given.get('orderBy')));
    const gone = new Set(removed);
    const remarkOn = (row: Row): string => (gone.has(row) ? 'removed' : row.correction ? 'correction' : '');
    return printResult(options, { view: viewName, rows: sorted, removed, totals, complete, reason, position }, () => [
      ...rowsTable(columns, [...sorted, ...removed], remarkOn),
      ...(mode === 'append' ? [] : [totalsLine(answer)]),
      '',
    ]);
  };

  let current: LiveAnswer | undefined;
  const onDisconnect = (error: Error): void => {
    current = undefined;
    note(`Reconnecting. ${error.message}`);
  };
  const expire = (): void =>
    stop.abort(current ? undefined : new SeamlineError('unavailable', 'The time ran out while the server was away.'));
  const follow = async (): Promise<void> => {
    let last: LiveAnswer | undefined;
    for await (const answer of client.subscribe(name, search, { signal, onDisconnect })) {
      // From the first answer, so that even a short timeout prints it.
      if (!last && timeout !== undefined) setTimeout(expire, timeout);
      if (last && !current) note('Connected again.');
      noteChanges(last, answer);
      const changed = !last || answer.changed.length > 0 || answer.removed.length > 0;
      last = current = answer;
      if (changed && mode === 'update') await show(answer, answer.changed, answer.removed);
      if (changed && mode === 'complete') await show(answer, answer.rows);
    }
    if (signal.reason instanceof SeamlineError) throw signal.reason;
  };
  const append = async (): Promise<void> => {
    const source = { client, stream: view.stream, current: () => current };
    for await (const { answer, rows } of finishedRows(source, options.delay ?? DEFAULT_DELAY_MS, signal))
      await show(answer, rows);
  };
  await Promise.all([follow(), mode === 'append' && append()]);
}

function noteChanges(last: Answer | undefined, answer: Answer): void {
  if (answer.reason !== last?.reason) note(answer.complete ? 'Complete again.' : incompleteNote(answer));
  if (last && last.fingerprint !== answer.fingerprint) note("The view's definition has changed.");
  if (answer.next !== undefined && last?.next === undefined) {
    note(`Watching only ${counted(answer.rows.length, 'row')}; more match. Narrow the query, as with last=1h.`);
  }
}
