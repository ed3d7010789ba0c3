import type { Answer, Row } from '../../shared/api.js';
import type { SinkWriter } from '../../shared/ports/sink.js';

/** Keeps each write short enough for one Kafka transaction. */
const ROWS_PER_WRITE = 2000;

/** What an open target is known to hold, and the writes that make it equal to a view. */
export class Mirror {
  /** By key, the row's values as they were written, or null where they are not known. */
  private readonly held = new Map<string, string | null>();

  constructor(
    private readonly writer: SinkWriter,
    heldKeys: Iterable<string>,
    private readonly stamp: () => number,
  ) {
    for (const key of heldKeys) this.held.set(key, null);
  }

  /**
   * Writes the rows that differ. Only after the last page does it delete the rows that were on none, so pages that
   * stop short delete nothing. Says whether it reached the last.
   */
  async update(pages: AsyncIterable<Answer>): Promise<boolean> {
    const present = new Set<string>();
    for await (const page of pages) {
      const changed: Row[] = [];
      for (const row of page.rows) {
        const key = this.writer.keyOf(row);
        const values = JSON.stringify(page.columns.map(({ name, role }) => (role === 'measure' ? row[name] : 0)));
        present.add(key);
        if (this.held.get(key) !== values) changed.push(row);
        this.held.set(key, values);
      }
      for (const rows of slices(changed)) await this.writer.write(rows, [], this.stamp());
      if (page.next !== undefined) continue;
      const gone = this.held.size === present.size ? [] : [...this.held.keys()].filter((key) => !present.has(key));
      for (const keys of slices(gone)) await this.writer.write([], keys, this.stamp());
      for (const key of gone) this.held.delete(key);
      return true;
    }
    return false;
  }
}

function* slices<T>(items: readonly T[]): Generator<T[]> {
  for (let start = 0; start < items.length; start += ROWS_PER_WRITE) yield items.slice(start, start + ROWS_PER_WRITE);
}
