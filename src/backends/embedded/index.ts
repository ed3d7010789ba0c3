import type { Backend } from '../../shared/ports/backend.js';
import type { Logger } from '../../shared/services.js';
import { SqliteArchive } from './archive.js';
import { ChunkTable } from './chunk-table.js';
import { Database } from './database.js';
import { createLocalHints } from './local-hints.js';
import { LocalJobs } from './local-jobs.js';
import { SqliteLog } from './log.js';
import { MemoryDeltaLog } from './memory-delta-log.js';
import { sqlitePages, sqliteRegisters } from './stores.js';
import { Topics } from './topics.js';

export interface EmbeddedOptions {
  /** Created if need be. One process at a time may use it. */
  dataDir: string;
  /** For topics that do not exist yet. */
  partitions?: number;
  logger: Logger;
}

/** Every port in one process: a SQLite file for what must last, and memory for the rest. */
export async function openEmbedded({ dataDir, partitions = 1, logger }: EmbeddedOptions): Promise<Backend> {
  const database = new Database(dataDir);
  const topics = new Topics(database, partitions);
  const chunks = new ChunkTable(database);
  const log = new SqliteLog(database, topics, chunks);
  logger.debug({ file: database.file }, 'Opened the embedded back end');
  return {
    kind: 'embedded',
    log,
    archive: new SqliteArchive(database, topics, chunks),
    deltas: new MemoryDeltaLog(),
    registers: sqliteRegisters(database),
    pages: sqlitePages(database),
    hints: createLocalHints(),
    jobs: new LocalJobs(),
    bind: async (stream, topic) => topics.bind(stream, topic),
    async close() {
      await log.close();
      database.close();
    },
  };
}
