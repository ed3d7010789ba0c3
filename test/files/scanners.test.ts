import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CsvScanner } from '../../src/ingest/rows/csv-scanner.js';
import { JsonColumns } from '../../src/ingest/rows/json-columns.js';
import { JsonScanner } from '../../src/ingest/rows/json-scanner.js';
import { createScanner, scanHere } from '../../src/ingest/rows/pieces.js';
import { CELL } from '../../src/ingest/rows/row.js';
import { scanAhead } from '../../src/ingest/rows/scan-ahead.js';
import { csvStream, read } from './helpers.js';

const seeded = { seed: 5, numRuns: 400 };

/** Feeds the text in pieces of `size` bytes, as a file is read. */
function scan(scanner, text, size, pick) {
  const bytes = Buffer.from(text);
  const rows = [];
  let rest = Buffer.alloc(0);
  for (let at = 0; at < bytes.length; at += size) {
    rest = Buffer.concat([rest, bytes.subarray(at, at + size)]);
    rest = rest.subarray(scanner.scan(rest, at + size >= bytes.length, (row) => rows.push(pick(row))));
  }
  return rows;
}

const pieces = ['a', 'Z', '7', 'é', '日', '😀', '€', ',', ';', '|', '"', '\n', '\r\n', ' ', 'e\u0301', '\u00a0'];
const cell = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((parts) => parts.join(''));
const tables = fc.record({
  rows: fc.array(fc.tuple(cell, cell, cell), { minLength: 1, maxLength: 6 }),
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  quoteAll: fc.boolean(),
  ended: fc.boolean(),
});

function written({ rows, delimiter, lineEnd, quoteAll, ended }) {
  const quote = (text) =>
    quoteAll || /["\r\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  return rows.map((cells) => cells.map(quote).join(delimiter)).join(lineEnd) + (ended ? lineEnd : '');
}

const byTwin = (table) => parse(written(table), { delimiter: table.delimiter, record_delimiter: table.lineEnd });

describe('the CSV scanner', () => {
  it('agrees with csv-parse, wherever the reads end', () => {
    fc.assert(
      fc.property(tables, fc.integer({ min: 1, max: 40 }), (table, size) => {
        const unpadded = byTwin(table).map((cells) => cells.map((text) => text.replaceAll(/^ +| +$/g, '')));
        expect(scan(new CsvScanner(table.delimiter), written(table), size, (row) => row.texts())).toEqual(unpadded);
      }),
      seeded,
    );
  });

  it('makes records that csv-parse reads as the tidied cells', async () => {
    const stream = await csvStream('a: text, b: text, c: text');
    await fc.assert(
      fc.asyncProperty(tables, async (table) => {
        const numbered = { ...table, rows: table.rows.map(([, b, c], index) => [`${index}`, b, c]) };
        const { text } = await read(written(numbered), stream, { delimiter: table.delimiter, header: false });
        const tidied = byTwin(numbered).map((cells) => cells.map((value) => value.trim().normalize()));
        expect(parse(text, { record_delimiter: '\n' })).toEqual(tidied);
      }),
      { ...seeded, numRuns: 150 },
    );
  });

  it('numbers lines across quoted breaks, and spoils only the line of a stray quote', () => {
    const text = 'a,"b\r\nc"\r\n"open,d\r\ne,"f"\r\n"Weird Al" Y,5" disk';
    for (const size of [1, 7, 100]) {
      expect(scan(new CsvScanner(','), text, size, (row) => [row.line, row.fault ? 'fault' : row.texts()])).toEqual([
        [1, ['a', 'b\r\nc']],
        [3, 'fault'],
        [4, ['e', 'f']],
        [5, ['"Weird Al" Y', '5" disk']],
      ]);
    }
  });
});

describe('the JSON scanner', () => {
  const objects = fc.array(fc.dictionary(fc.constantFrom('a', 'b', 'é"'), fc.jsonValue({ maxDepth: 2 })), {
    minLength: 1,
  });
  const valueAt = (row, column) => {
    if (row.isEmpty(column)) return '';
    return row.kinds[column] === CELL.nested ? JSON.stringify(JSON.parse(row.text(column))) : row.text(column);
  };

  it('agrees with JSON.parse on lines and on indented arrays, wherever the reads end', () => {
    fc.assert(
      fc.property(objects, fc.boolean(), fc.integer({ min: 1, max: 60 }), (rows, wrapped, size) => {
        const text = wrapped ? JSON.stringify(rows, null, 1) : rows.map((row) => JSON.stringify(row)).join('\r\n');
        const scanner = new JsonScanner({ wrapped, columns: new JsonColumns([['a'], ['é"']]) });
        const textOf = (value) => (typeof value === 'string' ? value : value === null ? '' : JSON.stringify(value));
        expect(scan(scanner, text, size, (row) => [valueAt(row, 0), valueAt(row, 1)])).toEqual(
          rows.map((row) => [textOf(row.a ?? null), textOf(row['é"'] ?? null)]),
        );
      }),
      { ...seeded, numRuns: 200 },
    );
  });

  it('reads a row that is like an earlier one as it would read it alone', () => {
    const scalars = [
      '1',
      '-0.5e3',
      '"x"',
      '""',
      '"\\n"',
      '"é"',
      'null',
      'true',
      '{}',
      '[1]',
      '01',
      '1.',
      'nul',
      '"\\x"',
      '1 ',
    ];
    const line = fc
      .tuple(
        fc.array(fc.constantFrom(...scalars), { minLength: 4, maxLength: 4 }),
        fc.nat(200),
        fc.constantFrom(...'ab":,}'),
      )
      .map(([[a, b, c, d], at, stray]) => {
        const text = `{"a":${a},"skip":[${b}],"n":{"c":${c}},"a":${d}}`;
        return at < text.length - 1 ? text.slice(0, at) + stray + text.slice(at + 1) : text;
      });
    const paths = [['absent'], ['a'], ['n', 'c'], ['b']];
    const cells = (row) => paths.map((_, column) => [row.text(column), row.isEmpty(column) || row.kinds[column]]);
    const firstRows = (lines) => {
      const scanner = new JsonScanner({ wrapped: false, columns: new JsonColumns(paths) });
      const rows = scan(scanner, `${lines.join('\n')}\n{}\n{}\n`, 1e6, (row) => [row.line, row.fault ?? cells(row)]);
      return lines.map((_, index) => rows.find(([number]) => number === index + 1)[1]);
    };
    fc.assert(
      fc.property(fc.array(line, { minLength: 2 }), (others) => {
        const lines = [...Array(8).fill('{"a":1,"skip":[2],"n":{"c":3},"a":4}'), ...others];
        expect(firstRows(lines)).toEqual(lines.flatMap((one) => firstRows([one])));
      }),
      seeded,
    );
  });

  it.each(['{"a":01}', '{"a":1,}', '{"a":"\\x"}', '{"a":tru}', '{"a":1.}', '{"a" 1}', '{"a":[1 2]}', '{"a":1', '7'])(
    'finds the fault in %s, and goes on with the next line',
    (line) => {
      const scanner = new JsonScanner({ wrapped: false, columns: new JsonColumns([['a']]) });
      const rows = scan(scanner, `${line}\n{"a":2}\n`, 3, (row) => [row.line, row.fault ? 'fault' : row.text(0)]);
      expect(rows).toEqual([
        [1, 'fault'],
        [2, '2'],
      ]);
    },
  );
});

describe('scanning ahead on another thread', () => {
  async function* chunksOf(text) {
    const bytes = Buffer.from(text);
    for (let at = 0; at < bytes.length; at += 300_001)
      yield [bytes.subarray(at, at + 300_001), at + 300_001 >= bytes.length];
  }

  async function rowsOf(found) {
    const rows = [];
    for await (const { scan: visitEach } of found) {
      visitEach((row) =>
        rows.push([row.line, row.fault ?? row.texts(), row.multiline, row.blank, row.raw().length].join()),
      );
    }
    return rows;
  }

  const long = 'é'.repeat(200);
  const texts = {
    CSV: [',', `a,${long},c\r\n"x\ny","q""",z\n,,\n"open,d\n"e",f\n${'w,'.repeat(70)}\n`],
    JSON: [null, `{"a":"${long}","b":1}\n{"b":null,\n"a":"\\t"}\r\n{"a":01}\n// note\n{"a":[1]}\n`],
  };

  it.each(Object.entries(texts))('finds the same rows in %s', async (_, [delimiter, rows]) => {
    const text = rows.repeat(20_000);
    const paths = delimiter ? null : [['a'], ['b']];
    const scanner = createScanner(delimiter, { wrapped: false, columns: paths && new JsonColumns(paths) });
    const here = await rowsOf(scanHere(chunksOf(text), scanner));
    const ahead = await rowsOf(scanAhead(chunksOf(text), { delimiter, wrapped: false, paths }));
    expect(here.length).toBeGreaterThanOrEqual(80_000);
    expect(ahead.length).toBe(here.length);
    expect(ahead.findIndex((row, index) => row !== here[index])).toBe(-1);
  });

  it("throws the scanner's error", async () => {
    const found = scanAhead(chunksOf('[{"a":1},\n{"a":}]'), { delimiter: null, wrapped: true, paths: [['a']] });
    await expect(rowsOf(found)).rejects.toMatchObject({
      code: 'invalid_file',
      message: expect.stringMatching(/^Line 2/),
    });
  });
});
