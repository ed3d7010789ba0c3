import type { Layout } from '../file/layout.js';
import type { ReadOptions } from '../file/options.js';
import { tidy } from '../file/sample.js';
import { CELL, quoted, type Row } from '../rows/row.js';
import { NumberColumn } from '../values/number-column.js';
import { TimeColumn } from '../values/time-column.js';
import type { TypedColumn } from '../values/typed-column.js';
import { labelOf, type Placement } from './mapping.js';

/** Thrown for a row that cannot become a record. It is no Error, since a stack for each would be slow. */
export class BadRow {
  constructor(
    readonly why: string,
    readonly column?: string,
  ) {}
}

/** A cell's text as it is counted. Excel keeps a number's zeros by writing it as a formula: ="007". */
export function cellText(row: Row, column: number, clock = -1): string {
  const text = tidy(row.text(column)).replace(/^="([^"]*)"$/, '$1');
  return text === '' || row.isEmpty(clock) ? text : `${text} ${tidy(row.text(clock))}`;
}

/** Reads one field from rows. */
export class FieldReader {
  readonly column: number;
  readonly clock: number;
  readonly label: string;
  readonly isTime: boolean;
  /** Null for text. */
  readonly typed: TypedColumn | null;

  constructor(
    readonly placement: Placement,
    layout: Layout,
    options: ReadOptions,
  ) {
    const { type } = placement.field;
    ({ column: this.column, clock: this.clock } = placement);
    this.isTime = type === 'time';
    this.label = labelOf(layout, this.column);
    if (type === 'text') this.typed = null;
    else
      this.typed = type === 'time' ? new TimeColumn(this.label, options) : new NumberColumn(this.label, type, options);
  }

  /** The value's canonical text, or '' for none. */
  read(row: Row): string {
    if (row.isEmpty(this.column)) return '';
    const text = cellText(row, this.column, this.clock);
    if (this.typed === null) return text;
    const value = this.typed.read(text, row.line, row.kinds[this.column] === CELL.number);
    if (value === undefined) throw new BadRow(`${quoted(text)} is not ${this.typed.expected}`, this.label);
    return value;
  }
}
