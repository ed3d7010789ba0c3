import { decodeEntries, type Entry } from '../cells.js';
import type { Context } from '../context.js';
import type { ViewDefinition } from '../definitions.js';
import { SeamlineError } from '../errors.js';
import type { Folder } from '../fold/folder.js';
import type { Chunk } from '../ports/log.js';
import type { PartitionId } from '../position.js';
import { joinChunks } from './join.js';

export interface FoldedPiece {
  records: number;
  /** By fingerprint. A key may come more than once. */
  entries: Map<string, Entry[]>;
  /** The fingerprints for which a single record gives more than a fold may. Their entries are not whole. */
  overLimit: string[];
}

/** A view with too many cells for a single fold gets the chunk in halves. */
async function* foldWhole(
  folder: Folder,
  views: readonly ViewDefinition[],
  partition: PartitionId,
  chunk: Chunk,
  folding = folder.fold(views, partition, chunk),
): AsyncIterable<FoldedPiece> {
  const { records, cells, omitted } = await folding;
  for (const { cause, message } of omitted.values()) {
    if (cause === 'decoder') throw new SeamlineError('invalid_config', message);
  }
  const indivisible = chunk.to - chunk.from === 1;
  const entries = new Map([...cells].map(([fingerprint, text]) => [fingerprint, decodeEntries(text)]));
  yield { records, entries, overLimit: indivisible ? [...omitted.keys()] : [] };
  if (omitted.size === 0 || indivisible) return;
  const rest = views.filter((view) => omitted.has(view.fingerprint));
  const middle = Math.floor((chunk.from + chunk.to) / 2);
  for (const half of [
    { ...chunk, to: middle },
    { ...chunk, from: middle },
  ]) {
    for await (const piece of foldWhole(folder, rest, partition, half)) yield { ...piece, records: 0 };
  }
}

/** Folds chunks of the archive, each while the next is being read. */
export async function* foldChunks(
  { folder, tuning }: Context,
  views: readonly ViewDefinition[],
  partition: PartitionId,
  chunks: AsyncIterable<Chunk>,
): AsyncIterable<FoldedPiece> {
  let previous: AsyncIterable<FoldedPiece> | null = null;
  for await (const chunk of joinChunks(chunks, tuning.chunkBytes / 2)) {
    const folding = folder.fold(views, partition, chunk);
    // It is awaited a turn later, or never if the read fails first.
    folding.catch(() => undefined);
    if (previous !== null) yield* previous;
    previous = foldWhole(folder, views, partition, chunk, folding);
  }
  if (previous !== null) yield* previous;
}
