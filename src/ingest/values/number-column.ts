import { canonicalValue } from '../../shared/decode/index.js';
import { LIMITS } from '../../shared/limits.js';
import { DECIMAL_MARKS, type DecimalMark, type ReadOptions } from '../file/options.js';
import { isDigit, MINUS, POINT, ZERO } from '../rows/bytes.js';
import { CELL, type Row } from '../rows/row.js';
import { Convention } from './convention.js';
import { currencyOf, readNumber } from './numbers.js';
import { REWRITE, TypedColumn } from './typed-column.js';

export class NumberColumn extends TypedColumn {
  readonly expected: string;
  readonly mark: Convention<DecimalMark>;
  readonly currencies = new Set<string>();
  /** Whether a value such as 1,234 was met, which no file's delimiter explains. */
  hasComma = false;
  private pointSeen = false;

  constructor(
    label: string,
    private readonly type: 'integer' | 'decimal',
    options: ReadOptions,
  ) {
    super(label);
    const number = type === 'integer' ? 'a whole number' : 'a number';
    this.expected = options.decimal ? `${number} with a decimal ${options.decimal}` : number;
    this.mark = new Convention(DECIMAL_MARKS, '--decimal', label, options.decimal);
  }

  verbatimEnd(row: Row, column: number): number {
    const { bytes } = row;
    const start = row.starts[column]!;
    let end = row.ends[column]!;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    while (at < end && isDigit(bytes[at])) at++;
    const point = at;
    const leadingZero = bytes[first] === ZERO;
    if (point === first || end - first > LIMITS.decimalDigits || (leadingZero && point > first + 1)) return REWRITE;
    if (point < end) {
      if (bytes[point] !== POINT) return REWRITE;
      for (at++; at < end; at++) if (!isDigit(bytes[at])) return REWRITE;
      const mayBeThousands = end - point === 4 && point - first <= 3 && !leadingZero;
      if (row.kinds[column] !== CELL.number && !this.takesPoint(row, column, mayBeThousands)) return REWRITE;
      while (bytes[end - 1] === ZERO) end--;
      if (end === point + 1) end = point;
      else if (this.type === 'integer') return REWRITE;
    }
    const minusZero = first > start && leadingZero && end === point;
    return minusZero ? REWRITE : end;
  }

  protected parse(text: string, line: number, exact: boolean): string | undefined {
    if (exact) return canonicalValue(this.type, text) ?? undefined;
    const readings = readNumber(text);
    if (text.includes(',')) {
      this.hasComma = true;
      if (this.type === 'integer' && readings.point !== undefined && readings.comma?.includes('.')) {
        delete readings.comma;
      }
    }
    const value = this.mark.pick(readings, line, text);
    if (value === undefined) return undefined;
    const currency = currencyOf(text);
    if (currency) this.currencies.add(currency);
    return canonicalValue(this.type, value) ?? undefined;
  }

  private takesPoint(row: Row, column: number, mayBeThousands: boolean): boolean {
    if (this.mark.settled) return this.mark.settled === 'point';
    if (mayBeThousands) return this.mark.hasGuessed('point') && !this.mark.isRuledOut('point');
    if (!this.pointSeen) this.mark.ruleOut('comma', row.line, row.text(column));
    return (this.pointSeen = true);
  }
}
