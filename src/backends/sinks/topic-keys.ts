import { SeamlineError } from '../../shared/errors.js';
import type { Log, LogBounds, TopicPartition } from '../../shared/ports/log.js';
import { RecordCursor } from '../../shared/records/record-cursor.js';

const FETCH = { maxBytes: 4 * 1024 * 1024, waitMs: 0 };

/** The keys in a partition whose last record is no tombstone. A key that is no JSON object is someone else's. */
export async function liveKeys(log: Log, at: TopicPartition, bounds: LogBounds): Promise<string[]> {
  const live = new Set<string>();
  const reader = log.reader(at);
  try {
    for (let from = bounds.start; from < bounds.end;) {
      const fetched = await reader.fetch(from, FETCH);
      if (fetched.kind === 'idle') break;
      if (fetched.kind === 'out_of_range') {
        throw new SeamlineError('unavailable', `Records were deleted from the topic "${at.topic}" while it was read.`);
      }
      for (const record = new RecordCursor(fetched.chunk); record.next();) {
        if (record.unreadable !== null || record.keyStart < 0) continue;
        const key = record.data.toString('utf8', record.keyStart, record.keyEnd);
        if (record.valueStart < 0) live.delete(key);
        else live.add(key);
      }
      from = fetched.chunk.to;
    }
  } finally {
    await reader.close();
  }
  return [...live].filter((key) => key.startsWith('{') && key.endsWith('}'));
}
