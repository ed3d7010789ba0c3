import { NumberColumn } from './number-column.js';
import { TimeColumn } from './time-column.js';
import type { TypedColumn } from './typed-column.js';

/**
 * Settles each column's conventions once the whole file has been seen, and gives whether it must be read again.
 * A semicolon as the delimiter is a sign of decimal commas, so there 1.234 is not taken for granted.
 */
export function settleColumns(columns: readonly TypedColumn[], delimiter: string | null): boolean {
  const numbers = columns.filter((column) => column instanceof NumberColumn);
  const times = columns.filter((column) => column instanceof TimeColumn);
  const marks = numbers.map((column) => column.mark);
  const orders = times.map((column) => column.order);
  const misread = [
    ...numbers.map(({ mark, hasComma }) => mark.settle(marks, delimiter === ';' || hasComma ? undefined : 'point')),
    ...times.flatMap(({ order, numbers }) => [order.settle(orders), numbers.settle([])]),
  ];
  for (const column of times) column.forget();
  return misread.includes(true);
}
