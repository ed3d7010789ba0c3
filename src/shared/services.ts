// What the layers offer one another. Only src/platform knows who implements which.
import type {
  Acknowledged,
  Adopted,
  Answer,
  Recomputed,
  RejectSummary,
  Reloaded,
  RunRecord,
  Status,
  Verified,
  ViewDescription,
} from './api.js';
import type { Definitions, StreamDefinition } from './definitions.js';
import type { Appended } from './ports/log.js';
import type { PartitionId } from './position.js';

export interface Logger {
  debug(facts: object, message: string): void;
  info(facts: object, message: string): void;
  warn(facts: object, message: string): void;
  error(facts: object, message: string): void;
}

export interface Metrics {
  deltaAppended(
    stream: string,
    partition: PartitionId,
    delta: { records: number; rejects: number; lag: number; deltaLogBytes: number },
  ): void;
  runFinished(stream: string, run: RunRecord): void;
}

/** Something that runs until it is stopped. */
export interface Service {
  /** Why it is not making progress; empty when it is. */
  problems(): string[];
  stop(): Promise<void>;
}

/** The stored definitions, as this process last saw them. */
export interface Catalog {
  definitions(): Definitions;
  /** Throws `not_found`. */
  stream(name: string): StreamDefinition;
  /** Gives a function that stops listening. */
  onChange(listener: () => void): () => void;
}

export interface Queries {
  views(): ViewDescription[];
  /**
   * `search` is a URL's query string without `format`. Equal queries share one answer object until something in it
   * changes, so its encoding can be cached by identity; never change it. Throws `not_found`, `invalid_query`, `limit`,
   * `unavailable` or `not_counted_yet`.
   */
  answer(view: string, search: string): Promise<Answer>;
  /** Calls whenever the view's answers may have changed, except by the passing of time (`last`, `lag`). */
  onChange(view: string, listener: () => void): () => void;
  rejects(stream: string): Promise<RejectSummary>;
  /** The `after` of records just written. */
  afterToken(stream: string, appended: Appended): string;
}

export interface Operations {
  status(): Promise<Status>;
  /** Every stream, unless one is named. With `wait`, it returns once the runs are published and served here. */
  recompute(options: { stream?: string; full: boolean; wait: boolean; signal?: AbortSignal }): Promise<Recomputed>;
  verify(options: { view?: string; signal?: AbortSignal }): Promise<Verified>;
  acknowledge(stream: string): Promise<Acknowledged>;
  adopt(stream: string): Promise<Adopted>;
  /** Reads the configuration file again. An invalid one throws `invalid_config` and changes nothing. */
  reload(): Promise<Reloaded>;
}
