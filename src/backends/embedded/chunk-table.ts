import { hasCode, SeamlineError } from '../../shared/errors.js';
import type { ChunkInfo, ChunkKey } from '../../shared/ports/archive.js';
import type { TopicPartition } from '../../shared/ports/log.js';
import { unseal } from '../../shared/seal.js';
import { blobOf, type Database } from './database.js';

export interface ChunkRow extends ChunkInfo {
  id: number;
}

export interface SealedChunk extends ChunkInfo {
  sealed: Buffer;
}

export type Direction = 'forward' | 'back';

const ROWS_AT_A_TIME = 256;
const PARTITION = 'topic = ? AND partition = ?';
const SELECT = `SELECT id, from_offset AS "from", to_offset AS "to", bytes FROM chunks WHERE ${PARTITION}`;
const SELECT_BEYOND: Record<Direction, string> = {
  forward: `${SELECT} AND (to_offset, from_offset) > (?, ?) ORDER BY to_offset, from_offset LIMIT ?`,
  back: `${SELECT} AND (to_offset, from_offset) < (?, ?) ORDER BY to_offset DESC, from_offset DESC LIMIT ?`,
};

/** The key that follows every chunk with this `to`. */
export function pastOffset(to: number): ChunkKey {
  return { from: to, to };
}

/** The sealed chunks that are both the log and the archive. */
export class ChunkTable {
  constructor(private readonly database: Database) {}

  end({ topic, partition }: TopicPartition): number {
    const sql = `SELECT max(to_offset) AS "end" FROM chunks WHERE ${PARTITION}`;
    return this.database.get<{ end: number | null }>(sql, topic, partition)?.end ?? 0;
  }

  /** The rows beyond `key`, by `to` and then `from`. Look-ups grow, since most readers want only the first few. */
  *rows({ topic, partition }: TopicPartition, key: ChunkKey, direction: Direction = 'forward'): Generator<ChunkRow> {
    let last: ChunkKey | undefined = key;
    for (let limit = 8; last; limit = Math.min(limit * 4, ROWS_AT_A_TIME)) {
      const sql = SELECT_BEYOND[direction];
      const rows: ChunkRow[] = this.database.all<ChunkRow>(sql, topic, partition, last.to, last.from, limit);
      yield* rows;
      last = rows[limit - 1];
    }
  }

  /** The rows that hold any of `range`. */
  overlapping(at: TopicPartition, range: ChunkKey): ChunkRow[] {
    const found: ChunkRow[] = [];
    for (const row of this.rows(at, pastOffset(range.from))) {
      if (row.from < range.to) found.push(row);
      if (row.to >= range.to) break;
    }
    return found;
  }

  /** Empty if SQLite cannot follow the row's pages, so that it is found corrupt like any other. */
  sealed({ id }: ChunkRow): Buffer {
    try {
      return blobOf(this.database.get<{ sealed: Uint8Array }>('SELECT sealed FROM chunks WHERE id = ?', id)!.sealed);
    } catch (error) {
      if (hasCode(error, 'corrupt')) return Buffer.alloc(0);
      throw error;
    }
  }

  /** A row's record batches, or the error that names it as corrupt. */
  open(at: TopicPartition, row: ChunkRow, sealed = this.sealed(row)): Buffer | SeamlineError {
    try {
      return unseal('chunk', sealed, `chunk [${row.from}, ${row.to}) of topic ${at.topic}, partition ${at.partition}`);
    } catch (error) {
      if (hasCode(error, 'corrupt')) return error;
      throw error;
    }
  }

  insert({ topic, partition }: TopicPartition, { from, to, bytes, sealed }: SealedChunk): void {
    const sql =
      'INSERT INTO chunks (topic, partition, from_offset, to_offset, bytes, sealed) VALUES (?, ?, ?, ?, ?, ?)';
    this.database.run(sql, topic, partition, from, to, bytes, sealed);
  }

  delete({ id }: ChunkRow): void {
    this.database.run('DELETE FROM chunks WHERE id = ?', id);
  }

  writeOff({ id }: ChunkRow, stream: string): void {
    this.database.run('INSERT OR IGNORE INTO write_offs (chunk, stream) VALUES (?, ?)', id, stream);
  }

  /** The streams that read this corrupt row as empty. */
  writtenOffBy({ id }: ChunkRow): string[] {
    const rows = this.database.all<{ stream: string }>('SELECT stream FROM write_offs WHERE chunk = ?', id);
    return rows.map((row) => row.stream);
  }
}
