import type { Answer, HeartbeatFrame, Row, SnapshotFrame, UpdateFrame } from '../../src/shared/api.js';
import { compareRows, rowId } from '../../src/shared/row-order.js';

/** What a GET would return, kept up from a subscription's frames. */
export class HeldAnswer {
  readonly #compare: (left: Row, right: Row) => number;
  /** In the order last shown, so that the next sort has little to do. */
  #slots: { row: Row | null }[] = [];
  readonly #slotsById = new Map<string, { row: Row | null }>();
  #answer: Answer;
  #sorted = true;

  constructor(snapshot: SnapshotFrame, orderBy: string | null) {
    this.#answer = snapshot;
    this.#compare = compareRows(snapshot.columns, orderBy);
    for (const row of snapshot.rows) this.#put(row);
  }

  apply(frame: UpdateFrame | HeartbeatFrame): void {
    if (frame.type === 'heartbeat') {
      const { complete, reason, lag, position } = frame;
      this.#answer = { ...this.#answer, complete, reason, lag, position };
      return;
    }
    const { removed, rows: changed, ...members } = frame;
    const { view, fingerprint, columns, rows } = this.#answer;
    this.#answer = { ...members, view, fingerprint, columns, rows };
    for (const row of removed) this.#remove(row);
    for (const row of changed) this.#put(row);
    if (removed.length + changed.length > 0) this.#sorted = false;
  }

  /** Sorting waits until here, so that many frames between two paints cost one sort. */
  read(): Answer {
    if (!this.#sorted) {
      this.#slots = this.#slots.filter(({ row }) => row !== null);
      this.#slots.sort((left, right) => this.#compare(left.row!, right.row!));
      this.#answer = { ...this.#answer, rows: this.#slots.map(({ row }) => row!) };
      this.#sorted = true;
    }
    return this.#answer;
  }

  #put(row: Row): void {
    const id = rowId(this.#answer.columns, row);
    const held = this.#slotsById.get(id);
    if (held) {
      held.row = row;
      return;
    }
    const slot = { row };
    this.#slotsById.set(id, slot);
    this.#slots.push(slot);
  }

  #remove(row: Row): void {
    const id = rowId(this.#answer.columns, row);
    const held = this.#slotsById.get(id);
    if (held) held.row = null;
    this.#slotsById.delete(id);
  }
}
