import type { RejectSummary } from '../../shared/api.js';
import { SeamlineError } from '../../shared/errors.js';
import type { JournalEvent, RejectedRecord, RejectsPage } from '../../shared/journal.js';
import { comparePartitions, offsetIn, type PartitionId, type Position } from '../../shared/position.js';
import { rangesBetween, type Filter, type Range } from './plan.js';
import { scan, type Source } from './scan.js';

export const MOST_REJECTS = 1000;
const DEFAULT_REJECTS = 100;
const RAW_BYTES = 8192;
/** How long one page may search for rejects that are far apart. */
const SEARCH_MS = 3000;
/** Samples this close are read together, since they probably share a chunk. */
const NEARBY_OFFSETS = 2000;
const ONLY_REJECTS: Filter = { key: null, from: -Infinity, to: Infinity, onlyRejects: true };

interface Place {
  partition: PartitionId;
  offset: number;
}

const comparePlaces = (left: Place, right: Place): number =>
  comparePartitions(left.partition, right.partition) || left.offset - right.offset;

const cursorAt = ({ partition, offset }: Place): string => `${partition}_${offset}`;

function placeOf(cursor: string): Place {
  const [, partition, offset] = /^(\d{1,9}(?:\.\d{1,9})?)_(\d{1,16})$/.exec(cursor) ?? [];
  if (partition !== undefined) return { partition, offset: Number(offset) };
  throw new SeamlineError('invalid_query', 'cursor must be the "next" of an earlier page of rejects.');
}

function clipped(ranges: Range[], start: Place): Range[] {
  return ranges
    .filter(({ partition, to }) => comparePlaces({ partition, offset: to }, start) > 0)
    .map((range) =>
      range.partition === start.partition ? { ...range, from: Math.max(range.from, start.offset) } : range,
    );
}

/** Samples are each reason's lowest positions, so the archive needs searching only from where some reason's run out. */
function rangesWithRejects({ reasons }: RejectSummary, end: Position): Range[] {
  const [searchFrom] = reasons
    .filter(({ count, samples }) => count > samples.length)
    .map(({ samples }) => samples.toSorted(comparePlaces).at(-1) ?? { partition: '0', offset: 0 })
    .sort(comparePlaces);
  const ranges: Range[] = [];
  for (const sample of reasons.flatMap(({ samples }) => samples).sort(comparePlaces)) {
    const { partition, offset } = sample;
    if (searchFrom && comparePlaces(sample, searchFrom) >= 0) break;
    if (offset >= offsetIn(end, partition)) continue;
    const last = ranges.at(-1);
    if (last?.partition === partition && offset - last.to < NEARBY_OFFSETS) last.to = offset + 1;
    else ranges.push({ partition, from: offset, to: offset + 1 });
  }
  return searchFrom ? [...ranges, ...clipped(rangesBetween({}, end), searchFrom)] : ranges;
}

function rejectedRecord({ partition, offset, timestamp, value, reject }: JournalEvent): RejectedRecord {
  const raw = value && value.toString('utf8', 0, RAW_BYTES);
  return { partition, offset, timestamp, ...reject!, raw, bytes: value?.length ?? 0 };
}

export async function readRejects(
  source: Source,
  summary: RejectSummary,
  end: Position,
  { cursor, limit = DEFAULT_REJECTS }: { cursor?: string; limit?: number },
): Promise<RejectsPage> {
  if (!Number.isInteger(limit) || limit < 1 || limit > MOST_REJECTS) {
    throw new SeamlineError('invalid_query', `limit must be a whole number from 1 to ${MOST_REJECTS}.`);
  }
  const all = rangesWithRejects(summary, end);
  const page: RejectsPage = { stream: source.stream, ...summary, rejects: [] };
  const deadline = performance.now() + SEARCH_MS;
  for (const range of cursor === undefined ? all : clipped(all, placeOf(cursor))) {
    for await (const { events, next } of scan(source, range, ONLY_REJECTS)) {
      const unread = events[limit - page.rejects.length];
      page.rejects.push(...events.slice(0, limit - page.rejects.length).map(rejectedRecord));
      if (unread) return { ...page, next: cursorAt(unread) };
      if (cursor === undefined && page.rejects.length === summary.count) return page;
      if (performance.now() > deadline)
        return { ...page, next: cursorAt({ partition: range.partition, offset: next }) };
    }
  }
  return page;
}
