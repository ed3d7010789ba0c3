import type { Row } from '../rows/row.js';
import { meansNoValue } from './numbers.js';

export const REWRITE = -1;

/** Turns the cells of one column into a record's values. */
export abstract class TypedColumn {
  /** The first word met that stands for no value, such as NA. */
  noValue: { line: number; text: string } | null = null;
  /** What a value must be, for messages. */
  abstract readonly expected: string;

  constructor(readonly label: string) {}

  /** HOT PATH. Where the value ends if the cell's bytes up to there are already what `read` gives, or REWRITE. */
  abstract verbatimEnd(row: Row, column: number): number;

  /** The value's canonical text, '' for none, or undefined if it is not of this type. `exact` is for a JSON number. */
  read(text: string, line: number, exact: boolean): string | undefined {
    if (text === '') return '';
    const value = this.parse(text, line, exact);
    if (value !== undefined || !meansNoValue(text)) return value;
    this.noValue ??= { line, text };
    return '';
  }

  protected abstract parse(text: string, line: number, exact: boolean): string | undefined;
}
