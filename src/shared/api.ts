// What the HTTP API, the websockets and the library exchange. Times are ISO 8601 in UTC.
import type { Chart, FieldType } from './definitions.js';
import type { PartitionId, Position } from './position.js';

export type Role = 'speed' | 'batch' | 'serving';

export type Reason = 'building' | 'repairing' | 'store_unavailable' | 'data_lost' | 'halted' | 'limit';

/** Counts are numbers. Integers, decimals, times and text are strings. */
export type Value = string | number | null;

export type Measures = Record<string, Value>;

/** By column. With `layers=true` it also has `batch` and `speed`, each null where that layer has no share. */
export type Row = Record<string, Value | Measures>;

export interface Column {
  name: string;
  type: FieldType | 'count';
  /** The `window` and `dimension` columns together identify a row. */
  role: 'window' | 'dimension' | 'measure';
}

export interface Standing {
  complete: boolean;
  /** Given when `complete` is false. */
  reason?: Reason;
  /** How many offsets the log is ahead, or null when that is unknown. */
  lag: number | null;
  position: Position;
}

export interface Answer extends Standing {
  view: string;
  /** Of the definition that answered: the old one while an edited view is being built. */
  fingerprint: string;
  columns: Column[];
  rows: Row[];
  totals: Measures;
  batch: { position: Position; publishedAt: string } | null;
  /** The cursor, when rows remain. */
  next?: string;
}

export type SnapshotFrame = { type: 'snapshot' } & Answer;

/** `removed` rows have only the columns that identify them. Other members replace those held; an absent one is gone. */
export type UpdateFrame = { type: 'update'; removed: Row[] } & Omit<Answer, 'view' | 'fingerprint' | 'columns'>;

export type HeartbeatFrame = { type: 'heartbeat' } & Standing;

/** Comes last, before the server closes a subscription that cannot go on. */
export type ErrorFrame = { type: 'error' } & ErrorBody;

export type Frame = SnapshotFrame | UpdateFrame | HeartbeatFrame | ErrorFrame;

export interface ErrorBody {
  error: { code: string; message: string };
}

/** `GET /views` gives `{views: ViewDescription[]}`. */
export interface ViewDescription {
  name: string;
  stream: string;
  fingerprint: string;
  route: string | null;
  /** Spans as in the configuration: `30s`, `1d`, `1mo`. */
  window: { size: string; slide: string | null; timeZone: string } | null;
  columns: Column[];
  chart: Chart | null;
}

export interface Accepted {
  accepted: number;
  /** Pass it to a query, which then waits until these records are counted. */
  after: string;
}

export interface RunRecord {
  id: string;
  /** What asked for it. */
  causes: RunCause[];
  full: boolean;
  startedAt: string;
  durationMs: number;
  outcome: 'published' | 'nothing_new' | 'failed';
  /** The generation that is published after it, if any is. */
  generation: number | null;
  records: number;
  /** The groups on which speed and batch disagreed, or null where the deltas did not cover the run. */
  drift: number | null;
  error?: string;
}

export type RunCause = 'schedule' | 'request' | 'definitions' | 'repair' | 'size';

/** `POST /recompute`. With `wait=false`, `runs` is empty. */
export interface Recomputed {
  runs: (RunRecord & { stream: string })[];
}

export interface Loss {
  partition: PartitionId;
  from: number;
  to: number;
  cause: 'retention' | 'archive';
  at: string;
  acknowledged: boolean;
}

export interface PartitionStatus {
  id: PartitionId;
  /** An `ended` partition belongs to a topic that was recreated since. */
  state: 'active' | 'halted' | 'ended';
  haltedBecause?: string;
  /** The delta log's head; null when it has none or cannot be read. */
  head: number | null;
  cut: number;
  lag: number | null;
  /** Over the last few seconds. */
  recordsPerSecond: number;
  deltaLogBytes: number | null;
}

export interface StreamStatus {
  name: string;
  topic: string;
  partitions: PartitionStatus[];
  lag: number | null;
  generation: { number: number; publishedAt: string } | null;
  /** `progress` goes from 0 to 1. `backfilling` names the views that it folds from the start. */
  running: { startedAt: string; full: boolean; progress: number; backfilling: string[] } | null;
  /** Newest first. */
  runs: RunRecord[];
  rejects: RejectSummary;
  losses: Loss[];
}

export interface RejectSummary {
  count: number;
  /** `samples` are the lowest positions with that reason. */
  reasons: { reason: string; count: number; samples: { partition: PartitionId; offset: number }[] }[];
}

export interface ViewStatus extends Standing {
  name: string;
  stream: string;
  /** Whether a new or edited definition is still being built. */
  building: boolean;
}

export interface ProcessStatus {
  id: string;
  roles: Role[];
  seenAt: string;
  /** Whether its configuration file differs from the stored definitions. */
  configDiffers: boolean;
  problems: string[];
}

/** `GET /status`. It is answered from memory while a store is down. */
export interface Status {
  backend: 'embedded' | 'cluster';
  ready: boolean;
  /** Why this process is not ready. */
  problems: string[];
  revision: number;
  schedule: string | null;
  nextRun: string | null;
  streams: StreamStatus[];
  views: ViewStatus[];
  processes: ProcessStatus[];
}

/** `POST /verify`. */
export interface Verified {
  ok: boolean;
  views: { view: string; position: Position; groups: number; differences: number }[];
}

/** `POST /reload`. */
export interface Reloaded {
  revision: number;
  changed: boolean;
}

/** `POST /streams/:stream/acknowledge`. */
export interface Acknowledged {
  acknowledged: Loss[];
}

/** `POST /streams/:stream/adopt`: the partitions that have now ended. */
export interface Adopted {
  ended: PartitionId[];
}
