import { mkdirSync, statfsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { checkFormat, messageOf, SeamlineError } from '../../shared/errors.js';
import { APPLICATION_ID, FILE_FORMAT, SCHEMA } from './schema.js';

type Connection = InstanceType<typeof DatabaseSync>;
type Statement = ReturnType<Connection['prepare']>;
type Parameter = string | number | Buffer | null;

const SQLITE = { busy: 5, corrupt: 11, full: 13, notADatabase: 26 } as const;
const NEARLY_FULL_BYTES = 1024 * 1024;

// The exclusive lock keeps other processes out, and the kernel drops it however this one ends. It also spares WAL its
// shared-memory file, so the database opens on a full disk.
const CONNECTION_SETTINGS = 'PRAGMA locking_mode = EXCLUSIVE; PRAGMA temp_store = MEMORY';
const FILE_SETTINGS = `
  PRAGMA file.page_size = 16384;
  PRAGMA file.synchronous = FULL;
  PRAGMA file.journal_size_limit = ${32 * 1024 * 1024};
`;

export function blobOf(bytes: Uint8Array | null): Buffer {
  return bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) : Buffer.alloc(0);
}

/** The data folder's SQLite file, held by this process alone. Every failure is a SeamlineError that names its cause. */
export class Database {
  readonly file: string;
  private readonly statements = new Map<string, Statement>();
  private connection: Connection | null = null;

  constructor(dataDir: string) {
    this.file = resolve(dataDir, 'seamline.db');
    try {
      mkdirSync(dirname(this.file), { recursive: true });
      // The driver keeps a closed connection's own file locked until its statements are garbage-collected.
      // An attached file can be let go at once.
      const connection = new DatabaseSync(':memory:');
      connection.exec(CONNECTION_SETTINGS);
      connection.prepare('ATTACH ? AS file').run(this.file);
      this.connection = connection;
      this.prepareFile(connection);
    } catch (error) {
      this.close();
      throw this.explain(error);
    }
  }

  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.execute(sql, parameters, (statement) => statement.get(...parameters) as Row | undefined);
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.execute(sql, parameters, (statement) => statement.all(...parameters) as Row[]);
  }

  /** Gives the number of rows changed. Outside a transaction it is durable on return. */
  run(sql: string, ...parameters: Parameter[]): number {
    return this.execute(sql, parameters, (statement) => Number(statement.run(...parameters).changes));
  }

  /** `work` blocks the process, so it must be short. */
  transaction(work: () => void): void {
    this.run('BEGIN');
    try {
      work();
      this.run('COMMIT');
    } finally {
      if (this.connection?.isTransaction) this.run('ROLLBACK');
    }
  }

  close(): void {
    this.statements.clear();
    this.connection?.exec('DETACH file');
    this.connection?.close();
    this.connection = null;
  }

  private prepareFile(connection: Connection): void {
    const pragma = (name: string): number => this.get<Record<string, number>>(`PRAGMA file.${name}`)![name]!;
    connection.exec(`${FILE_SETTINGS} BEGIN EXCLUSIVE; ROLLBACK`);
    const isNew = this.get('SELECT 1 FROM file.sqlite_schema LIMIT 1') === undefined;
    if (!isNew) {
      if (pragma('application_id') !== APPLICATION_ID) throw this.foreignFile();
      checkFormat(this.file, pragma('user_version'), FILE_FORMAT);
    }
    connection.exec('PRAGMA file.journal_mode = WAL');
    if (!isNew) return;
    this.transaction(() => {
      connection.exec(
        `${SCHEMA} PRAGMA file.application_id = ${APPLICATION_ID}; PRAGMA file.user_version = ${FILE_FORMAT}`,
      );
    });
  }

  private execute<T>(sql: string, parameters: readonly Parameter[], use: (statement: Statement) => T): T {
    if (parameters.some((parameter) => typeof parameter === 'string' && parameter.includes('\0'))) {
      throw new SeamlineError('internal', 'Text with a NUL must be stored as JSON: SQLite would cut it short.');
    }
    if (!this.connection) throw new SeamlineError('unavailable', `${this.file} has been closed.`);
    try {
      let statement = this.statements.get(sql);
      if (!statement) this.statements.set(sql, (statement = this.connection.prepare(sql)));
      return use(statement);
    } catch (error) {
      throw this.explain(error);
    }
  }

  private explain(cause: unknown): SeamlineError {
    if (cause instanceof SeamlineError) return cause;
    const { file } = this;
    const code = (cause as { sqliteCode?: number }).sqliteCode;
    if (code === SQLITE.notADatabase) return this.foreignFile();
    if (code === SQLITE.corrupt) {
      return new SeamlineError('corrupt', `${file} is damaged. Restore the data folder from a backup.`, { cause });
    }
    let message = `SQLite cannot use ${file}: ${messageOf(cause)}. Check the folder's permissions, quota and disk.`;
    if (code === SQLITE.busy) {
      message = `Another process is using the data folder ${dirname(file)}. Stop it, or choose another with --data.`;
    } else if (code === SQLITE.full || this.diskIsFull()) {
      message = `The disk that holds ${file} is full. Free some space, and Seamline will carry on.`;
    }
    return new SeamlineError('unavailable', message, { cause });
  }

  /** SQLite reports some failures for want of space as plain I/O errors. */
  private diskIsFull(): boolean {
    try {
      const { bavail, bsize, blocks } = statfsSync(dirname(this.file));
      return blocks > 0 && bavail * bsize < NEARLY_FULL_BYTES;
    } catch {
      return false;
    }
  }

  private foreignFile(): SeamlineError {
    const message = `${this.file} is not a Seamline database. Move it away, or choose another folder with --data.`;
    return new SeamlineError('unsupported_format', message);
  }
}
