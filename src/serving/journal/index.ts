import { loadDecoder, type Decoder } from '../../shared/decode/index.js';
import type { Decoding } from '../../shared/definitions.js';
import { SeamlineError } from '../../shared/errors.js';
import { rejectsViewName } from '../../shared/fingerprint.js';
import type { Journal, JournalBatch, JournalEvent, JournalSelection } from '../../shared/journal.js';
import type { Ports } from '../../shared/ports/backend.js';
import type { Position } from '../../shared/position.js';
import type { Catalog, Queries } from '../../shared/services.js';
import { readPartitions } from '../../shared/state/partitions.js';
import { Growth } from './growth.js';
import { earlierOf, filterOf, rangesBetween } from './plan.js';
import { readRejects } from './rejects.js';
import { scan, type Source } from './scan.js';

export interface JournalOptions {
  ports: Ports;
  catalog: Catalog;
  queries: Queries;
}

async function* eventsOf(batches: AsyncIterable<JournalBatch>, signal?: AbortSignal): AsyncGenerator<JournalEvent> {
  for await (const { events } of batches) {
    for (const event of events) {
      if (signal?.aborted) return;
      yield event;
    }
  }
}

/** Following reads the archive too, so there is no change-over at which an event could be missed or repeated. */
export function createJournal({ ports, catalog, queries }: JournalOptions): Journal & { close(): void } {
  const decoders = new WeakMap<Decoding, Decoder>();
  const readers = new Set<AbortController>();
  let closed = false;

  async function sourceOf(stream: string): Promise<Source> {
    const { decoding } = catalog.stream(stream);
    const decoder = decoders.get(decoding) ?? (await loadDecoder(decoding));
    decoders.set(decoding, decoder);
    return { archive: ports.archive, stream, decoder };
  }

  async function end(stream: string): Promise<Position> {
    const { partitions } = await readPartitions(ports, catalog.stream(stream).name);
    const ends = partitions.map(async ({ id }) => [id, await ports.archive.end({ stream, partition: id })] as const);
    return Object.fromEntries(await Promise.all(ends));
  }

  async function* read(
    stream: string,
    selection: JournalSelection,
    growth: Growth | null,
    signal: AbortSignal,
  ): AsyncGenerator<JournalBatch> {
    const { until, partitions, after } = selection;
    const filter = filterOf(selection);
    if (after !== undefined) await queries.answer(rejectsViewName(stream), new URLSearchParams({ after }).toString());
    let archived = await end(stream);
    let position = selection.position === 'end' ? archived : { ...selection.position };
    let room = selection.limit ?? Infinity;
    yield { events: [], position };
    while (!signal.aborted) {
      for (const range of rangesBetween(position, earlierOf(archived, until), partitions)) {
        for await (const { events, next } of scan(await sourceOf(stream), range, filter)) {
          if (signal.aborted) return;
          position = { ...position, [range.partition]: events[room]?.offset ?? next };
          yield { events: events.slice(0, room), position };
          room -= events.length;
          if (room <= 0) return;
        }
      }
      if (!growth || (until && rangesBetween(position, until, partitions).length === 0)) return;
      archived = await growth.next(signal);
    }
  }

  async function* batches(
    stream: string,
    selection: JournalSelection & { follow?: boolean } = {},
  ): AsyncGenerator<JournalBatch> {
    catalog.stream(stream);
    const reader = new AbortController();
    const abort = (): void => reader.abort();
    const growth = selection.follow ? new Growth(queries, stream, () => end(stream)) : null;
    readers.add(reader);
    selection.signal?.addEventListener('abort', abort);
    try {
      if (!closed && !selection.signal?.aborted) yield* read(stream, selection, growth, reader.signal);
      if (closed) throw new SeamlineError('unavailable', 'The platform stopped before the read ended.');
    } finally {
      readers.delete(reader);
      selection.signal?.removeEventListener('abort', abort);
      growth?.close();
    }
  }

  /** A read that is cut short must not pass for a whole one, but following has no end to miss. */
  async function* follow(stream: string, selection: JournalSelection = {}): AsyncGenerator<JournalEvent> {
    try {
      yield* eventsOf(batches(stream, { ...selection, follow: true }), selection.signal);
    } catch (error) {
      if (!closed || selection.until) throw error;
    }
  }

  return {
    end,
    follow,
    batches,
    read: (stream, selection) => eventsOf(batches(stream, { ...selection, follow: false }), selection?.signal),
    rejects: async (stream, page = {}) =>
      readRejects(await sourceOf(stream), await queries.rejects(stream), await end(stream), page),
    close() {
      closed = true;
      for (const reader of readers) reader.abort();
    },
  };
}
