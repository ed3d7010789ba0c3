import { DATE_NUMBERS, DATE_ORDERS, type DateNumber, type DateOrder, type ReadOptions } from '../file/options.js';
import { isDigit } from '../rows/bytes.js';
import type { Row } from '../rows/row.js';
import { Convention } from './convention.js';
import { readDate, readDateNumber } from './dates.js';
import { REWRITE, TypedColumn } from './typed-column.js';

export class TimeColumn extends TypedColumn {
  readonly expected: string;
  readonly order: Convention<DateOrder>;
  readonly numbers: Convention<DateNumber>;
  /** Neighbouring rows often share their date. */
  private last: { text: string; value: string | undefined } = { text: '', value: '' };

  constructor(label: string, { dates }: ReadOptions) {
    super(label);
    this.expected = dates ? `a date or time (with --dates ${dates})` : 'a date or time';
    const given = <Choice extends string>(choices: readonly Choice[]): Choice | undefined =>
      choices.find((choice) => choice === dates);
    this.order = new Convention(DATE_ORDERS, '--dates', label, given(DATE_ORDERS));
    this.numbers = new Convention(DATE_NUMBERS, '--dates', label, given(DATE_NUMBERS));
  }

  /** Unix time in seconds or milliseconds. */
  verbatimEnd(row: Row, column: number): number {
    const start = row.starts[column]!;
    const end = row.ends[column]!;
    if ((end - start !== 10 && end - start !== 13) || !this.numbers.isRuledOut('excel')) return REWRITE;
    for (let at = start; at < end; at++) if (!isDigit(row.bytes[at])) return REWRITE;
    return end;
  }

  /** Call it when the conventions have been settled. */
  forget(): void {
    this.last = { text: '', value: '' };
  }

  protected parse(text: string, line: number): string | undefined {
    if (text !== this.last.text) this.last = { text, value: this.parseAnew(text, line) };
    return this.last.value;
  }

  private parseAnew(text: string, line: number): string | undefined {
    const number = readDateNumber(text);
    if (number) return this.numbers.pick(number, line, text);
    const date = readDate(text);
    return typeof date === 'object' ? this.order.pick(date, line, text) : date;
  }
}
