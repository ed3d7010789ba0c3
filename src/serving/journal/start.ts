import { SeamlineError } from '../../shared/errors.js';
import type { Journal, JournalSelection } from '../../shared/journal.js';
import type { Position } from '../../shared/position.js';

/** Checks a selection, waits for its `after` and fixes its `end`, while a reply's status can still tell of a failure. */
export async function startOf(journal: Journal, stream: string, selection: JournalSelection): Promise<Position> {
  const batches = journal.batches(stream, selection)[Symbol.asyncIterator]();
  const first = await batches.next();
  await batches.return?.();
  if (first.done) throw new SeamlineError('unavailable', 'The server is shutting down.');
  return first.value.position;
}
