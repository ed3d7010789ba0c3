import type { Answer, Column, Measures, Reason, Row, Value } from '../../shared/api.js';
import { type Heading, table } from './table.js';

const REASONS: Record<Reason, string> = {
  building: 'the view is still being built from the archive',
  repairing: 'a batch run is repairing the view',
  store_unavailable: 'a store is not answering',
  data_lost: 'records were lost before they were archived; see "seamline status", then "seamline acknowledge"',
  halted: 'the stream is halted; see "seamline status"',
  limit: 'the view is over a limit; see "seamline status"',
};

export function incompleteNote({ reason }: { reason?: Reason }): string {
  return reason ? `Incomplete (${reason}): ${REASONS[reason]}.` : 'Incomplete.';
}

const headingOf = ({ name, type }: Column): Heading => ({ name, numeric: type !== 'text' && type !== 'time' });

/** Rows as a table, with each layer's share where they have it. `remarkOn` fills a last column without a heading. */
export function rowsTable(columns: Column[], rows: Row[], remarkOn: (row: Row) => string = () => ''): string[] {
  const measures = columns.filter(({ role }) => role === 'measure');
  const layers = rows.some((row) => 'speed' in row) ? ['batch', 'speed'] : [];
  const shares = layers.flatMap((layer) => measures.map((measure) => ({ layer, measure })));
  return table(
    [...columns, ...shares.map(({ layer, measure }) => ({ ...measure, name: `${layer}.${measure.name}` }))]
      .map(headingOf)
      .concat({ name: '' }),
    rows.map((row) => [
      ...columns.map(({ name }) => row[name] as Value),
      ...shares.map(({ layer, measure }) => (row[layer] as Measures | null)?.[measure.name]),
      remarkOn(row),
    ]),
  );
}

export function totalsLine({ columns, totals }: Answer): string {
  const measures = columns.filter(({ role }) => role === 'measure');
  return `Totals: ${measures.map(({ name }) => `${name} ${totals[name] ?? '-'}`).join(', ')}`;
}
