import { within } from '../../../shared/async.js';
import type { Registers, Versioned } from '../../../shared/ports/stores.js';
import { REQUEST_MS, unavailable } from '../failure.js';
import { quoted } from './ddl.js';
import { SERIAL, type Session } from './session.js';

const SWAP_MS = REQUEST_MS + 1000;
const TRIES = 3;
/** Stands for "absent" in the column `previous`, where a null would be a tombstone. */
const ABSENT = '';

/**
 * Reads are at quorum, not serial, because they are polled. That is enough: a swap commits at quorum before it
 * returns, and one that fails has first completed the swap that beat it.
 */
export class CassandraRegisters implements Registers {
  private readonly table: string;
  private readonly lastSwaps = new Map<string, Promise<unknown>>();

  constructor(
    private readonly session: Session,
    keyspace: string,
  ) {
    this.table = `${quoted(keyspace)}.registers`;
  }

  async get(key: string): Promise<Versioned | null> {
    const row = (await this.session.execute(`SELECT version, value FROM ${this.table} WHERE key = ?`, [key])).first();
    return row ? { version: row.version as string, value: row.value as string } : null;
  }

  async versions(keys: readonly string[]): Promise<Map<string, string>> {
    const versions = new Map<string, string>();
    if (keys.length === 0) return versions;
    const query = `SELECT key, version FROM ${this.table} WHERE key IN ?`;
    for await (const row of this.session.rows<{ key: string; version: string }>(query, [keys], 5000)) {
      versions.set(row.key, row.version);
    }
    return versions;
  }

  /** This process's swaps of one key take turns, since Paxos rounds that collide back off and may end unknown. */
  swap(key: string, expected: string | null, next: Versioned): Promise<boolean> {
    const deadline = performance.now() + SWAP_MS;
    const late = (): never => {
      throw unavailable('Cassandra is unavailable', 'no answer in time', null);
    };
    const swapped = Promise.resolve(this.lastSwaps.get(key)).then(() =>
      performance.now() < deadline ? this.swapUntilKnown(key, expected, next, deadline) : late(),
    );
    const ended: Promise<unknown> = swapped
      .catch(() => {})
      .then(() => this.lastSwaps.get(key) === ended && this.lastSwaps.delete(key));
    this.lastSwaps.set(key, ended);
    return within(SWAP_MS, swapped, late);
  }

  private async swapUntilKnown(
    key: string,
    expected: string | null,
    next: Versioned,
    deadline: number,
  ): Promise<boolean> {
    let failure: unknown = null;
    for (let tries = 0; tries === 0 || (tries < TRIES && performance.now() < deadline); tries++) {
      try {
        const applied = await this.propose(key, expected, next);
        // After a failure, a refusal may only mean that the earlier try did land.
        if (applied || failure === null) return applied;
      } catch (error) {
        failure = error;
      }
      const query = `SELECT version, previous FROM ${this.table} WHERE key = ?`;
      const now = (await this.session.execute(query, [key], SERIAL)).first();
      if (now?.version === next.version || now?.previous === next.version) return true;
      if (now?.previous === (expected ?? ABSENT)) return false;
      if ((now?.version ?? null) !== expected) break;
    }
    throw failure;
  }

  private async propose(key: string, expected: string | null, next: Versioned): Promise<boolean> {
    const values = [next.version, expected ?? ABSENT, next.value, key, expected];
    const query = `UPDATE ${this.table} SET version = ?, previous = ?, value = ? WHERE key = ? IF version = ?`;
    return (await this.session.execute(query, values, { isIdempotent: false })).wasApplied();
  }
}
