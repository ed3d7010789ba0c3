import type { Platform, StartOptions } from './platform/start.js';

/** Runs the platform in this process. It is loaded on first use, so a program that only needs `Client` stays small. */
export async function start(options?: StartOptions): Promise<Platform> {
  return (await import('./platform/start.js')).start(options);
}

export { Client } from './client/client.js';
export { SeamlineError } from './shared/errors.js';

export type { Platform, StartOptions };
export type { ClientOptions, PostOptions, RequestOptions, StreamDescription } from './client/client.js';
export type { Query } from './client/query.js';
export type { LiveAnswer, SubscribeOptions } from './client/subscription.js';
export type {
  Accepted,
  Acknowledged,
  Adopted,
  Answer,
  Column,
  Frame,
  Measures,
  Reason,
  Recomputed,
  Reloaded,
  Role,
  Row,
  RunRecord,
  Status,
  Value,
  Verified,
  ViewDescription,
} from './shared/api.js';
export type { SeamlineConfig } from './shared/config/schema.js';
export type { RecordDecoder } from './shared/decode/module.js';
export type { ErrorCode } from './shared/errors.js';
export type { Journal, JournalBatch, JournalEvent, JournalSelection, RejectsPage } from './shared/journal.js';
export type { Position } from './shared/position.js';
export type { Logger } from './shared/services.js';
