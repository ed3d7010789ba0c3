import { createHash } from 'node:crypto';
import { SeamlineError } from '../../../shared/errors.js';
import { AGREEMENT_SECONDS } from './client.js';
import type { Session } from './session.js';

const DDL_MS = (AGREEMENT_SECONDS + 30) * 1000;
const DEFAULT_REPLICATION = 3;

export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export async function changeSchema(session: Session, statement: string): Promise<void> {
  const result = await session.execute(statement, [], { prepare: false, readTimeout: DDL_MS });
  if ((result.info as { isSchemaInAgreement?: boolean }).isSchemaInAgreement) return;
  throw new SeamlineError(
    'unavailable',
    'The Cassandra nodes do not agree on the schema yet. Check `nodetool describecluster`, then try again.',
  );
}

/** Asks first, so that a role without the right to create keyspaces can use one that was made for it. */
export async function ensureKeyspace(session: Session, keyspace: string): Promise<void> {
  const found = await session.execute('SELECT keyspace_name FROM system_schema.keyspaces WHERE keyspace_name = ?', [
    keyspace,
  ]);
  if (found.rowLength > 0) return;
  const { datacenter, replication } = session.settings;
  const copies = replication ?? Math.min(session.nodeCount(), DEFAULT_REPLICATION);
  await changeSchema(
    session,
    `CREATE KEYSPACE IF NOT EXISTS ${quoted(keyspace)} WITH replication =
       {'class': 'NetworkTopologyStrategy', '${datacenter.replaceAll("'", "''")}': ${copies}}`,
  );
}

/**
 * The table's id follows from its definition. Otherwise two processes that create it at once through different nodes
 * would make two tables of one name, and the writes to one of them would be lost.
 */
export async function createTable(
  session: Session,
  table: { keyspace: string; name: string; columns: string; options: string },
): Promise<void> {
  const statement = `CREATE TABLE IF NOT EXISTS ${quoted(table.keyspace)}.${quoted(table.name)} (${table.columns})`;
  const hash = createHash('sha256').update(statement).digest('hex');
  const id = hash.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
  await changeSchema(session, `${statement} WITH ID = '${id}' AND ${table.options}`);
}
