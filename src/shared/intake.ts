import type { StreamDefinition } from './definitions.js';
import type { Appended } from './ports/log.js';

export interface PostOptions {
  /** Only a module stream looks at it: for the others the body's format is the stream's, whatever its label. */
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

/** A replay that has been opened. Opening it again, from anywhere, ends this session. */
export interface ReplaySession {
  session: string;
  /** What the replay's last slice stored, or null. Only the sender reads it. */
  progress: string | null;
  partitions: number;
  /** Covers every slice committed so far. */
  appended: Appended;
}

/** How records come in over HTTP. */
export interface Intake {
  /** Writes all of the body's records durably, or none. Throws `invalid_record`, `invalid_request` or `too_large`. */
  post(stream: StreamDefinition, body: Buffer, options: PostOptions): Promise<Posted>;
  openReplay(stream: StreamDefinition, id: string): Promise<ReplaySession>;
  /** Commits an encoded slice with its progress. Throws `conflict` if the session has ended: open the replay again. */
  commitSlice(stream: StreamDefinition, id: string, session: string, slice: Buffer): Promise<Appended>;
  closeReplay(stream: StreamDefinition, id: string, session: string): Promise<void>;
  close(): Promise<void>;
}
