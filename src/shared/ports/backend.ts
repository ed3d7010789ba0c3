import type { Archive } from './archive.js';
import type { DeltaLog } from './delta-log.js';
import type { Jobs } from './jobs.js';
import type { Log } from './log.js';
import type { Hints, Pages, Registers } from './stores.js';

/** Every call ends within seconds. A store that cannot be reached or written fails with `unavailable`, and is named. */
export interface Ports {
  log: Log;
  archive: Archive;
  deltas: DeltaLog;
  registers: Registers;
  pages: Pages;
  hints: Hints;
  jobs: Jobs;
  /**
   * Says which topic a stream reads, before the stream is used. A back end whose log is its archive needs it, and
   * keeps a stream's first binding, so that its archive never silently changes. Gives the topic that is bound.
   */
  bind?(stream: string, topic: string): Promise<string>;
}

export interface Backend extends Ports {
  kind: 'embedded' | 'cluster';
  close(): Promise<void>;
}
