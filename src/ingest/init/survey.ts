import type { ReadOptions } from '../file/options.js';
import type { Table } from '../file/table.js';
import { labelOf } from '../records/mapping.js';
import { splitTimes } from '../records/split-time.js';
import type { Reporter } from '../replay/reporter.js';
import { JsonColumns } from '../rows/json-columns.js';
import { CELL, type Row } from '../rows/row.js';
import { settleColumns } from '../values/settle.js';
import { Profile } from './profile.js';

export interface Survey {
  rows: number;
  profiles: Profile[];
  /** For JSON objects, by column. */
  paths: string[][] | null;
}

/** Profiles every column over the whole file. It settles conventions just as a replay will, or asks as one would. */
export async function surveyTable(table: Table, options: ReadOptions, reporter: Reporter): Promise<Survey> {
  const { layout } = table;
  const pairs = splitTimes(layout);
  // Keys that first come late in the file are columns too.
  const columns = layout.paths && new JsonColumns();
  const nested = new Set<number>();
  let profiles: Profile[] = [];
  let rows = 0;

  const widen = (width: number): void => {
    for (let column = profiles.length; column < width; column++) {
      const name = columns?.paths[column]!.join('.') ?? layout.header?.[column] ?? '';
      const clock = pairs.find(([date]) => date === column)?.[1] ?? -1;
      const label = labelOf({ ...layout, paths: columns?.paths ?? null }, column);
      profiles.push(new Profile(name, { column, clock, label }, options));
    }
  };
  const visit = (row: Row): void => {
    if (table.misfit(row) !== null) return;
    rows++;
    if (columns) widen(columns.paths.length);
    for (const profile of profiles) profile.add(row);
    if (columns)
      for (let column = 0; column < row.count; column++) if (row.kinds[column] === CELL.nested) nested.add(column);
  };
  const isField = ({ place: { column } }: Profile): boolean =>
    !nested.has(column) && !pairs.some(([, clock]) => clock === column) && !hasKeysUnder(columns, column);

  if (!columns) widen(layout.width);
  for (;;) {
    await table.read({ row: visit, chunkEnd: () => reporter.progress('Reading', table.source.share, rows) }, columns);
    const fields = profiles.filter(isField);
    const typed = fields.flatMap((profile) => profile.typed ?? []);
    if (!settleColumns(typed, layout.delimiter)) return { rows, profiles: fields, paths: columns?.paths ?? null };
    profiles = profiles.map((profile) => profile.afresh());
    rows = 0;
  }
}

/** As with a key that is null in some rows and an object in others. */
function hasKeysUnder(columns: JsonColumns | null, column: number): boolean {
  const path = columns?.paths[column] ?? [];
  return (
    columns?.paths.some((other) => other.length > path.length && path.every((key, at) => key === other[at])) ?? false
  );
}
