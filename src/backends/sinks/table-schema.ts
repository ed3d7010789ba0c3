import type { Column } from '../../shared/api.js';
import { SeamlineError } from '../../shared/errors.js';
import { digestOf } from '../../shared/fingerprint.js';
import { changeSchema, ensureKeyspace, quoted } from '../cluster/cassandra/ddl.js';
import type { Session } from '../cluster/cassandra/session.js';
import type { TableTarget } from './targets.js';

export interface TableColumn {
  name: string;
  type: string;
  /** The view's column that fills it; null for the constant key of a view with a single row. */
  source: string | null;
}

export interface TableShape {
  keys: TableColumn[];
  values: TableColumn[];
}

interface ExistingColumn {
  column_name: string;
  kind: string;
  type: string;
}

const CQL_TYPES: Record<Column['type'], string> = {
  count: 'bigint',
  integer: 'varint',
  decimal: 'decimal',
  time: 'timestamp',
  text: 'text',
};

/** Begins the comment of a table that Seamline made, and may therefore replace. */
const OURS = 'Seamline sink ';

/** Dimensions are text whatever their type, because a key cannot be null and only text has room for a stand-in. */
export function shapeOf(columns: readonly Column[]): TableShape {
  const typed = ({ name, type }: Column): TableColumn => ({ name, type: CQL_TYPES[type], source: name });
  const [start, end] = columns.filter(({ role }) => role === 'window').map(typed);
  const keys = columns.filter(({ role }) => role === 'dimension').map((column) => typed({ ...column, type: 'text' }));
  const measures = columns.filter(({ role }) => role === 'measure').map(typed);
  if (start && end) return { keys: [...keys, start], values: [end, ...measures] };
  let name = 'view_name';
  while (measures.some((measure) => measure.name === name)) name += '_';
  return { keys: keys.length > 0 ? keys : [{ name, type: 'text', source: null }], values: measures };
}

/** Makes the table fit the shape, and gives the shape under the table's own column names. */
export async function ensureTable(session: Session, target: TableTarget, shape: TableShape): Promise<TableShape> {
  const table = `${quoted(target.keyspace)}.${quoted(target.table)}`;
  const where = 'WHERE keyspace_name = ? AND table_name = ?';
  const names = [target.keyspace, target.table];
  const found = (await session.execute(`SELECT comment FROM system_schema.tables ${where}`, names)).first();
  const comment = found?.comment as string | undefined;
  const ours = OURS + digestOf(shape);
  if (comment === undefined || (comment.startsWith(OURS) && comment !== ours)) {
    if (comment === undefined) await ensureKeyspace(session, target.keyspace);
    else await changeSchema(session, `DROP TABLE IF EXISTS ${table}`);
    const key = shape.keys.map(({ name }) => quoted(name)).join(', ');
    const columns = `${declared([...shape.keys, ...shape.values])}, PRIMARY KEY (${key})`;
    await changeSchema(session, `CREATE TABLE IF NOT EXISTS ${table} (${columns}) WITH comment = '${ours}'`);
  }
  const existing = await session.execute(`SELECT column_name, kind, type FROM system_schema.columns ${where}`, names);
  const { fitted, missing } = fit(shape, existing.rows as unknown as ExistingColumn[], names.join('.'));
  if (missing.length > 0) await changeSchema(session, `ALTER TABLE ${table} ADD (${declared(missing)})`);
  return fitted;
}

const declared = (columns: TableColumn[]): string =>
  columns.map(({ name, type }) => `${quoted(name)} ${type}`).join(', ');

/** A table that someone else made may order its key as it likes, and hold a measure in any type that the value fits. */
function fit(
  shape: TableShape,
  existing: ExistingColumn[],
  table: string,
): { fitted: TableShape; missing: TableColumn[] } {
  const types = new Map(existing.map((column) => [column.column_name, column.type]));
  const wanted = new Set([...shape.keys, ...shape.values].map(({ name }) => name));
  // CQL lowers the case of a name that was not quoted.
  const renamed = (column: TableColumn): TableColumn => {
    const lower = column.name.toLowerCase();
    return !types.has(column.name) && types.has(lower) && !wanted.has(lower) ? { ...column, name: lower } : column;
  };
  const fitted = { keys: shape.keys.map(renamed), values: shape.values.map(renamed) };
  const keys = existing.filter(({ kind }) => kind === 'partition_key' || kind === 'clustering');
  const isKey = ({ name, type }: TableColumn): boolean =>
    keys.some((key) => key.column_name === name && key.type === type);
  if (keys.length !== fitted.keys.length || !fitted.keys.every(isKey)) {
    throw new SeamlineError(
      'invalid_config',
      `The primary key of the table ${table} must be made of ${declared(shape.keys)}. Drop the table, or name another.`,
    );
  }
  return { fitted, missing: fitted.values.filter(({ name }) => !types.has(name)) };
}
