import { expect, it } from 'vitest';
import { printable } from '../../src/cli/output/print.js';
import { numeric, table } from '../../src/cli/output/table.js';

it('aligns by what a terminal shows', () => {
  expect(
    table(
      ['city', numeric('n')],
      [
        ['東京', 5],
        ['Zu\u0308rich', 120],
        [null, 1],
      ],
    ),
  ).toEqual(['city      n', '東京      5', 'Zu\u0308rich  120', '-         1']);
});

it('shows control characters instead of obeying them', () => {
  expect(table(['a'], [['\x1b[2J\n\x9b\u202e\ud800😀']])[1]).toBe('\\u001b[2J\\n\\u009b\\u202e\\ud800😀');
});

it('leaves JSON meaning the same', () => {
  const value = { text: '\x7f\x9b\u2028\\\u202e\n' };
  expect(JSON.parse(printable(JSON.stringify(value)))).toEqual(value);
});
