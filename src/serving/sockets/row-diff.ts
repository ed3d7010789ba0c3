import type { Answer, Column, Row, UpdateFrame } from '../../shared/api.js';
import { rowId } from '../../shared/row-order.js';

/** For the plain JSON of an answer. */
export function same(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (typeof left !== 'object' || typeof right !== 'object' || left === null || right === null) return false;
  const names = Object.keys(left);
  if (names.length !== Object.keys(right).length) return false;
  return names.every((name) => same(left[name as keyof object], right[name as keyof object]));
}

function diffRows(columns: Column[], before: Row[], after: Row[]): { rows: Row[]; removed: Row[] } {
  const keys = columns.filter(({ role }) => role !== 'measure').map(({ name }) => name);
  const rows: Row[] = [];
  // Usually the same groups come in the same order, and need no ids.
  let aligned = 0;
  for (const shared = Math.min(before.length, after.length); aligned < shared; aligned++) {
    const old = before[aligned]!;
    const row = after[aligned]!;
    if (old === row) continue;
    if (!keys.every((name) => old[name] === row[name])) break;
    if (!same(old, row)) rows.push(row);
  }
  const unmatched = new Map(before.slice(aligned).map((row) => [rowId(columns, row), row]));
  for (const row of after.slice(aligned)) {
    const id = rowId(columns, row);
    if (!same(unmatched.get(id), row)) rows.push(row);
    unmatched.delete(id);
  }
  const identityOf = (row: Row): Row => Object.fromEntries(keys.map((name) => [name, row[name] ?? null]));
  return { rows, removed: [...unmatched.values()].map(identityOf) };
}

/** What turns one answer into the next of the same columns; null if a heartbeat says it all. */
export function updateBetween(before: Answer, after: Answer): UpdateFrame | null {
  const { totals, complete, reason, lag, position, batch, next } = after;
  const { rows, removed } = diffRows(after.columns, before.rows, after.rows);
  const unchanged =
    rows.length + removed.length === 0 &&
    same(
      [totals, complete, reason, batch, next],
      [before.totals, before.complete, before.reason, before.batch, before.next],
    );
  return unchanged ? null : { type: 'update', rows, removed, totals, complete, reason, lag, position, batch, next };
}
