import type { FieldType } from '../../shared/definitions.js';
import { parseTime } from '../../shared/time/parse-time.js';
import type { ReadOptions } from '../file/options.js';
import { cellText } from '../records/field-reader.js';
import { CELL, type Row } from '../rows/row.js';
import { NumberColumn } from '../values/number-column.js';
import { TimeColumn } from '../values/time-column.js';
import type { TypedColumn } from '../values/typed-column.js';
import { namesCode, namesLevel, namesMoneyTotal, namesTime } from './name-hints.js';

/** More different values than this make no useful dimension. */
export const MOST_GROUPS = 200;
/** A column is given up as a number or a time once this many values in it are not, and they outnumber the rest. */
const PATIENCE = 20;
const LONGEST_QUANTITY = 15;
const SHORT_CODE = /^\d\d?[.-]\d\d?[.-]\d\d$/;
const PLAUSIBLE_TIMES = { from: Date.UTC(1990, 0), to: Date.UTC(2100, 0) };

/** How well a column's values fit one type. */
class Fit<Column extends TypedColumn> {
  fits = 0;
  misfits = 0;
  firstMisfit: { line: number; text: string } | null = null;

  constructor(readonly column: Column) {}

  get holds(): boolean {
    return this.fits > 0 && this.misfits === 0;
  }

  read(text: string, line: number, exact: boolean): string | undefined {
    if (this.misfits >= PATIENCE && this.misfits > this.fits) return undefined;
    const value = this.column.read(text, line, exact);
    if (value === undefined) {
      this.misfits++;
      this.firstMisfit ??= { line, text };
    } else if (value !== '') {
      this.fits++;
    }
    return value || undefined;
  }
}

/** What all the values of one column show about it. */
export class Profile {
  values = 0;
  readonly distinct = new Set<string>();
  earliest = Infinity;
  latest = -Infinity;
  private readonly number: Fit<NumberColumn>;
  private readonly time: Fit<TimeColumn>;
  private readonly namedAsTime: boolean;
  private fractions = false;
  /** Whether a whole number is written as 23.0. */
  private pointed = false;
  /** Leading zeros, a plus as in a phone number, or too many digits for an amount. */
  private spelledAsCode = false;
  private previous = Number.NaN;
  private countsUp = true;
  private ordered = { rising: true, falling: true };

  constructor(
    /** '' where it has none. */
    readonly name: string,
    readonly place: { column: number; clock: number; label: string },
    private readonly options: ReadOptions,
    columns?: { number: NumberColumn; time: TimeColumn },
  ) {
    this.namedAsTime = namesTime(name);
    this.number = new Fit(columns?.number ?? new NumberColumn(place.label, 'decimal', options));
    this.time = new Fit(columns?.time ?? new TimeColumn(place.label, options));
  }

  /** For reading the file again with the conventions that have been settled. */
  afresh(): Profile {
    return new Profile(this.name, this.place, this.options, { number: this.number.column, time: this.time.column });
  }

  add(row: Row): void {
    const { column, clock } = this.place;
    const text = cellText(row, column, clock);
    if (text === '') return;
    this.values++;
    if (this.distinct.size <= MOST_GROUPS) this.distinct.add(text);
    const exact = row.kinds[column] === CELL.number;
    const number = this.number.read(text, row.line, exact);
    if (number !== undefined) this.addNumber(number, text);
    // A short number, a version or a sort code is a time only under a name that says so.
    const unlikely = number === undefined ? this.name !== '' && SHORT_CODE.test(text) : text.length < 8;
    if (unlikely && !this.namedAsTime) {
      this.time.misfits++;
      return;
    }
    const time = parseTime(this.time.read(text, row.line, exact) ?? '');
    if (time === null) return;
    this.earliest = Math.min(this.earliest, time);
    this.latest = Math.max(this.latest, time);
  }

  get type(): FieldType {
    if (this.time.holds && (!this.number.holds || this.numbersAreTimes())) return 'time';
    if (!this.number.holds || this.spelledAsCode) return 'text';
    if (this.fractions) return 'decimal';
    const isRowNumber = this.countsUp && this.values >= 10 && (this.name === '' || this.place.column === 0);
    if (isRowNumber || namesCode(this.name)) return 'text';
    // The next file's amounts may not all be whole.
    return this.pointed || namesLevel(this.name) || namesMoneyTotal(this.name) ? 'decimal' : 'integer';
  }

  /** What reads the column as its type. */
  get typed(): TypedColumn | null {
    const { type } = this;
    return type === 'text' ? null : type === 'time' ? this.time.column : this.number.column;
  }

  /** The first value that keeps a column of mostly numbers or times from being one. */
  get spoiler(): { line: number; text: string; type: FieldType } | null {
    if (this.type !== 'text' || this.spelledAsCode || namesCode(this.name)) return null;
    const [fit, type] =
      this.number.fits >= this.time.fits ? [this.number, 'decimal' as const] : [this.time, 'time' as const];
    return fit.firstMisfit && fit.fits >= 2 * fit.misfits ? { ...fit.firstMisfit, type } : null;
  }

  private addNumber(canonical: string, text: string): void {
    const whole = !canonical.includes('.');
    this.fractions ||= !whole;
    this.pointed ||= /[.,]00?$/.test(text);
    this.spelledAsCode ||= /^0\d|^\+\d{7,}$/.test(text) || (whole && canonical.length > LONGEST_QUANTITY);
    const value = Number(canonical);
    if (!Number.isNaN(this.previous)) {
      this.countsUp &&= value === this.previous + 1;
      this.ordered.rising &&= value >= this.previous;
      this.ordered.falling &&= value <= this.previous;
    }
    this.previous = value;
  }

  /** Numbers are taken for times on the word of their name, or where there is none, of their order. */
  private numbersAreTimes(): boolean {
    const plausible = this.earliest >= PLAUSIBLE_TIMES.from && this.latest < PLAUSIBLE_TIMES.to;
    if (this.name === '') return plausible && (this.ordered.rising || this.ordered.falling || this.place.column === 0);
    const mayBeSerials = !this.time.column.numbers.isRuledOut('excel') && /date|datum/i.test(this.name);
    return this.namedAsTime && (plausible || mayBeSerials);
  }
}
