import stringWidth from 'string-width';
import { printable } from './print.js';

export type TableCell = string | number | null | undefined;

export interface Heading {
  name: string;
  numeric?: boolean;
}

/** A longer cell runs on, so that one long value does not spread out every row. */
const WIDEST_COLUMN = 60;

export const numeric = (name: string): Heading => ({ name, numeric: true });

/** A line of headings and a line for each row, aligned as a terminal shows them. Null is a dash. */
export function table(headings: (string | Heading)[], rows: TableCell[][]): string[] {
  const columns = headings.map((heading): Heading => (typeof heading === 'string' ? { name: heading } : heading));
  const lines = [columns.map(({ name }) => name), ...rows].map((row) =>
    row.map((cell) => {
      const text = printable(String(cell ?? '-'));
      return { text, width: /^[ -~]*$/.test(text) ? text.length : stringWidth(text) };
    }),
  );
  const widths = columns.map((_, index) =>
    lines.reduce((widest, line) => Math.max(widest, Math.min(line[index]?.width ?? 0, WIDEST_COLUMN)), 0),
  );
  return lines.map((line) =>
    line
      .map(({ text, width }, index) => {
        const padding = ' '.repeat(Math.max(0, widths[index]! - width));
        return columns[index]!.numeric ? padding + text : text + padding;
      })
      .join('  ')
      .trimEnd(),
  );
}
