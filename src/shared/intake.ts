import type { StreamDefinition } from './definitions.js';
import type { Appended } from './ports/log.js';
import type { Position } from './position.js';

export interface PostOptions {
  /** Only its charset matters: the body's format is the stream's, whatever its label. */
  contentType?: string;
  /** A repeat with the same body writes nothing more and gets the same answer; with another body it is `conflict`. */
  idempotencyKey?: string;
  /** The Kafka key of every record in the body, in place of the stream's `key` fields. */
  key?: string;
}

export interface Posted {
  accepted: number;
  /** Covers the body's records, also for a repeat. */
  appended: Appended;
}

export interface OpenedReplay {
  /** What the replay's last slice stored, or null. Only its sender reads it. */
  progress: string | null;
  partitions: number;
}

/** Whether a stream's views have counted some records, and how far they have come. */
export interface ReplayStanding {
  counted: boolean;
  position: Position;
}

/** How records come in over HTTP. */
export interface Intake {
  /** Writes all of the body's records durably, or none. Throws `invalid_record`, `invalid_request` or `too_large`. */
  post(stream: StreamDefinition, body: Buffer, options: PostOptions): Promise<Posted>;
  openReplay(stream: StreamDefinition, id: string): Promise<OpenedReplay>;
  /** Commits an encoded slice. Throws `conflict`, and writes nothing, unless the progress is what the slice expects. */
  commitSlice(stream: StreamDefinition, id: string, slice: Buffer): Promise<void>;
  /** Gives positions that cover every slice committed. */
  closeReplay(stream: StreamDefinition, id: string): Promise<Appended>;
  close(): Promise<void>;
}
