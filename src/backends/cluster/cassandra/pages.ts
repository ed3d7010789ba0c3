import { inParallel } from '../../../shared/async.js';
import type { Pages } from '../../../shared/ports/stores.js';
import { quoted } from './ddl.js';
import type { Session } from './session.js';

const FIRST_TOKEN = -(2n ** 63n);
const SLICE_TOKENS = 2n ** 60n;

/**
 * Each page is a Cassandra partition of its own, and no index lists them. Deleted partitions do not count towards the
 * tombstone limit, as the deleted rows of an index would.
 */
export class CassandraPages implements Pages {
  private readonly table: string;

  constructor(
    private readonly session: Session,
    keyspace: string,
  ) {
    this.table = `${quoted(keyspace)}.pages`;
  }

  async put(stream: string, id: string, page: Buffer): Promise<void> {
    await this.session.execute(`INSERT INTO ${this.table} (stream, id, page) VALUES (?, ?, ?)`, [stream, id, page]);
  }

  async get(stream: string, id: string): Promise<Buffer | null> {
    const found = await this.session.execute(`SELECT page FROM ${this.table} WHERE stream = ? AND id = ?`, [
      stream,
      id,
    ]);
    return (found.first()?.page as Buffer | undefined) ?? null;
  }

  /** Walks the ring in slices, so that no one request passes over all the deleted pages. */
  async *list(stream: string): AsyncGenerator<string> {
    const query = `SELECT DISTINCT stream, id FROM ${this.table} WHERE token(stream, id) >= ? AND token(stream, id) <= ?`;
    for (let first = FIRST_TOKEN; first < -FIRST_TOKEN; first += SLICE_TOKENS) {
      const slice = [first, first + SLICE_TOKENS - 1n];
      for await (const row of this.session.rows<{ stream: string; id: string }>(query, slice, 2000)) {
        if (row.stream === stream) yield row.id;
      }
    }
  }

  async remove(stream: string, ids: readonly string[]): Promise<void> {
    await inParallel(ids, 32, async (id) => {
      await this.session.execute(`DELETE FROM ${this.table} WHERE stream = ? AND id = ?`, [stream, id]);
    });
  }
}
