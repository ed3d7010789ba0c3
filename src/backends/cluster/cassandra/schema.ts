import { SeamlineError, checkFormat } from '../../../shared/errors.js';
import { createTable, ensureKeyspace } from './ddl.js';
import type { Session } from './session.js';
import type { SEAMLINE_TABLES } from './table-names.js';

/** Stated in each table's comment. */
const SCHEMA_FORMAT = 1;

// Chunks and pages come compressed. One that returns from the dead does no harm, so their tombstones need only
// outlive Cassandra's three hours of hints.
const BLOBS = "compression = {'enabled': false} AND gc_grace_seconds = 10800";

const TABLES: Record<(typeof SEAMLINE_TABLES)[number], { columns: string; options?: string }> = {
  registers: { columns: 'key text PRIMARY KEY, version text, previous text, value text' },
  buckets: { columns: 'stream text, partition text, bucket bigint, PRIMARY KEY ((stream, partition), bucket)' },
  chunks: {
    columns:
      'stream text, partition text, bucket bigint, wide boolean, to_offset bigint, from_offset bigint, ' +
      'merged boolean, bytes int, small blob, large blob, ' +
      'PRIMARY KEY ((stream, partition, bucket), wide, to_offset, from_offset)',
    options: BLOBS,
  },
  pages: { columns: 'stream text, id text, page blob, PRIMARY KEY ((stream, id))', options: BLOBS },
};

/** One read when the tables exist. Any number of processes may call it at once. */
export async function ensureSchema(session: Session, keyspace: string): Promise<void> {
  const missing = new Map(Object.entries(TABLES));
  const query = 'SELECT table_name, comment FROM system_schema.tables WHERE keyspace_name = ?';
  for await (const table of session.rows<{ table_name: string; comment: string }>(query, [keyspace], 1000)) {
    if (missing.delete(table.table_name)) checkTable(`${keyspace}.${table.table_name}`, table.comment);
  }
  if (missing.size > 0) await ensureKeyspace(session, keyspace);
  // Until a dead node is known to be dead, a read would otherwise wait seconds before it asks another.
  const common = `comment = 'Seamline format ${SCHEMA_FORMAT}' AND speculative_retry = 'MIN(99p,200ms)'`;
  for (const [name, { columns, options }] of missing) {
    await createTable(session, { keyspace, name, columns, options: options ? `${common} AND ${options}` : common });
  }
}

function checkTable(table: string, comment: string): void {
  const format = /^Seamline format (\d+)$/.exec(comment)?.[1];
  if (format !== undefined) return checkFormat(`The Cassandra table ${table}`, Number(format), SCHEMA_FORMAT);
  throw new SeamlineError(
    'invalid_config',
    `The Cassandra table ${table} was not made by Seamline. Set SEAMLINE_NAMESPACE to a keyspace of its own.`,
  );
}
