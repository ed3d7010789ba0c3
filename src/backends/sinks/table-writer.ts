import type { Column, Row, Value } from '../../shared/api.js';
import { inParallel } from '../../shared/async.js';
import type { SinkWriter } from '../../shared/ports/sink.js';
import type { Logger } from '../../shared/services.js';
import { quoted } from '../cluster/cassandra/ddl.js';
import { Session } from '../cluster/cassandra/session.js';
import { ensureTable, shapeOf, type TableColumn, type TableShape } from './table-schema.js';
import type { TableTarget } from './targets.js';

const WRITES_AT_ONCE = 32;
const STAND_IN = /^\((null|".*")\)$/s;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** A dimension as a key. What a key cannot hold, or would confuse with another, becomes its JSON in parentheses. */
export function keyText(dimension: string | null): string {
  const plain = dimension && !STAND_IN.test(dimension) && !LONE_SURROGATE.test(dimension);
  return plain ? dimension : `(${JSON.stringify(dimension)})`;
}

export async function openTableWriter(
  target: TableTarget,
  { view, columns, logger }: { view: string; columns: readonly Column[]; logger: Logger },
): Promise<SinkWriter> {
  const session = await Session.open(target.cassandra, logger);
  try {
    const shape = await ensureTable(session, target, shapeOf(columns));
    return new TableWriter(session, `${quoted(target.keyspace)}.${quoted(target.table)}`, shape, view);
  } catch (error) {
    await session.close();
    throw error;
  }
}

/** The stamp is the write's timestamp, so Cassandra itself ignores a former owner's late write. */
class TableWriter implements SinkWriter {
  private readonly insert: string;
  private readonly delete: string;
  private readonly select: string;

  constructor(
    private readonly session: Session,
    table: string,
    private readonly shape: TableShape,
    private readonly view: string,
  ) {
    const keys = shape.keys.map(({ name }) => quoted(name));
    const names = [...keys, ...shape.values.map(({ name }) => quoted(name))];
    // The server turns the text into the column's type, and refuses what does not fit. The driver would round or wrap it.
    const markers = [...keys.map(() => '?'), ...shape.values.map(() => 'fromJson(?)')];
    this.insert = `INSERT INTO ${table} (${names.join(', ')}) VALUES (${markers.join(', ')}) USING TIMESTAMP ?`;
    this.delete = `DELETE FROM ${table} USING TIMESTAMP ? WHERE ${keys.map((key) => `${key} = ?`).join(' AND ')}`;
    this.select = `SELECT ${keys.map((key, index) => `${key} AS k${index}`).join(', ')} FROM ${table}`;
  }

  keyOf(row: Row): string {
    return JSON.stringify(this.keyValues(row));
  }

  async heldKeys(): Promise<Set<string>> {
    const held = new Set<string>();
    for await (const row of this.session.rows<Record<string, string | Date>>(this.select, [], 2000)) {
      held.add(JSON.stringify(this.shape.keys.map((_, index) => row[`k${index}`]).map(storedKey)));
    }
    return held;
  }

  async write(rows: readonly Row[], gone: readonly string[], stamp: number): Promise<void> {
    await inParallel(rows, WRITES_AT_ONCE, async (row) => {
      const values = this.shape.values.map((column) => jsonOf(row[column.source!] as Value, column));
      await this.session.execute(this.insert, [...this.keyValues(row), ...values, BigInt(stamp)]);
    });
    await inParallel(gone, WRITES_AT_ONCE, async (key) => {
      await this.session.execute(this.delete, [BigInt(stamp), ...(JSON.parse(key) as unknown[])]);
    });
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private keyValues(row: Row): (string | number)[] {
    return this.shape.keys.map(({ source, type }) => {
      const value = source === null ? this.view : (row[source] as string | null);
      return type === 'timestamp' ? Date.parse(value!) : keyText(value);
    });
  }
}

const storedKey = (value: string | Date | undefined): unknown => (value instanceof Date ? value.getTime() : value);

function jsonOf(value: Value, { type }: TableColumn): string {
  if (value === null) return 'null';
  // Cassandra's calendar is Julian before 1582, so a time goes as milliseconds.
  return JSON.stringify(type === 'timestamp' ? Date.parse(String(value)) : String(value));
}
