import type { Pages, Registers, Versioned } from '../../shared/ports/stores.js';
import { blobOf, type Database } from './database.js';

export function sqliteRegisters(database: Database): Registers {
  return {
    async get(key) {
      const row = database.get<Versioned>('SELECT version, value FROM registers WHERE key = ?', key);
      return row ? { version: row.version, value: row.value } : null;
    },

    async versions(keys) {
      const versions = new Map<string, string>();
      for (const key of keys) {
        const row = database.get<{ version: string }>('SELECT version FROM registers WHERE key = ?', key);
        if (row) versions.set(key, row.version);
      }
      return versions;
    },

    async swap(key, expected, { version, value }) {
      const insert = 'INSERT OR IGNORE INTO registers (version, value, key) VALUES (?, ?, ?)';
      const update = 'UPDATE registers SET version = ?, value = ? WHERE key = ? AND version = ?';
      if (expected === null) return database.run(insert, version, value, key) === 1;
      return database.run(update, version, value, key, expected) === 1;
    },
  };
}

const IDS_AT_A_TIME = 500;

export function sqlitePages(database: Database): Pages {
  return {
    async put(stream, id, page) {
      database.run('INSERT OR REPLACE INTO pages (stream, id, page) VALUES (?, ?, ?)', stream, id, page);
    },

    async get(stream, id) {
      const row = database.get<{ page: Uint8Array }>('SELECT page FROM pages WHERE stream = ? AND id = ?', stream, id);
      return row ? blobOf(row.page) : null;
    },

    async *list(stream) {
      const select = `SELECT id FROM pages WHERE stream = ? AND id > ? ORDER BY id LIMIT ${IDS_AT_A_TIME}`;
      for (let last: string | undefined = ''; last !== undefined;) {
        const ids: string[] = database.all<{ id: string }>(select, stream, last).map((row) => row.id);
        yield* ids;
        last = ids[IDS_AT_A_TIME - 1];
      }
    },

    async remove(stream, ids) {
      database.transaction(() => {
        for (const id of ids) database.run('DELETE FROM pages WHERE stream = ? AND id = ?', stream, id);
      });
    },
  };
}
