// The archived records of a stream, as the library, HTTP and websockets give them. Times are ISO 8601 in UTC.
import type { ErrorFrame, RejectSummary } from './api.js';
import type { PartitionId, Position } from './position.js';

/** One archived record. `Bytes` is a Buffer in the library, and WireBytes in JSON. */
export interface JournalEvent<Bytes = Buffer> {
  partition: PartitionId;
  offset: number;
  /** The log timestamp. */
  timestamp: string;
  /** The event time: the stream's `time` field, or else the log timestamp. */
  time: string;
  key: Bytes | null;
  value: Bytes | null;
  headers: [name: string, value: Bytes | null][];
  /** As canonical text. Null for a reject, and for a record that the decoder ignores. */
  fields: Record<string, string | null | string[]> | null;
  /** Why the record cannot be decoded, if it cannot. */
  reject?: Rejection;
}

export interface Rejection {
  reason: string;
  /** The field at fault and its text, where one is. */
  field?: string;
  value?: string;
}

/** Which events to read. All the conditions must hold. */
export interface JournalSelection {
  /** Where to start: per partition, the first offset to give. By default the beginning; `end` skips all history. */
  position?: Position | 'end';
  /** Where to stop: per partition, the first offset not to give. A partition that is absent gives nothing. */
  until?: Position;
  /** Event times in `[from, to)`. */
  from?: string | Date;
  to?: string | Date;
  key?: string | Uint8Array;
  partitions?: readonly PartitionId[];
  limit?: number;
  /** From a POST: first wait until its records are archived. */
  after?: string;
  /** Ends the iteration, without an error. */
  signal?: AbortSignal;
}

export interface JournalBatch<Bytes = Buffer> {
  /** May be empty. */
  events: JournalEvent<Bytes>[];
  /** Pass it as `position` to go on after these events, with no gap or repeat. */
  position: Position;
}

/** `GET /streams/:stream/rejects`: the summary of them all, and one page of the records by partition and offset. */
export interface RejectsPage extends RejectSummary {
  stream: string;
  rejects: RejectedRecord[];
  /** The cursor, when more may remain. A page can be short, or empty, and still have one. */
  next?: string;
}

export interface RejectedRecord extends Rejection {
  partition: PartitionId;
  offset: number;
  timestamp: string;
  /** The start of the record's value as text, with U+FFFD for bytes that are not UTF-8. The journal has it whole. */
  raw: string | null;
  /** The length of the whole value. */
  bytes: number;
}

/** Order holds within a partition. */
export interface Journal {
  /** Where the archive ends now. Its keys are the stream's partitions, by which work can be split. */
  end(stream: string): Promise<Position>;
  /** The events archived when the iteration starts. */
  read(stream: string, selection?: JournalSelection): AsyncIterable<JournalEvent>;
  /** As `read`, and then each new event, until `limit`, `until` or `signal` ends it. */
  follow(stream: string, selection?: JournalSelection): AsyncIterable<JournalEvent>;
  /** Either of them in batches, each with the position to resume from. The first is empty, and states the start. */
  batches(stream: string, selection?: JournalSelection & { follow?: boolean }): AsyncIterable<JournalBatch>;
  rejects(stream: string, page?: { cursor?: string; limit?: number }): Promise<RejectsPage>;
}

/** Text where the bytes are valid UTF-8. */
export type WireBytes = string | { base64: string };

/** What a websocket on `/streams/:stream/events` sends. A heartbeat comes first; `end` or `error` comes last. */
export type JournalFrame =
  | ({ type: 'events' } & JournalBatch<WireBytes>)
  | { type: 'heartbeat'; position: Position }
  | { type: 'end'; position: Position }
  | ErrorFrame;
