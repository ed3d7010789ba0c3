import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { csvStream, infer, read, records, streamOf } from './helpers.js';

const stream = csvStream('shopName: text, zip: text, sold: time, units: integer, price: decimal');

const HEADER = ['shopName', 'zip', 'sold', 'units', 'price'];
const ROWS = [
  ['Café Noël', '01234', '2024-02-01 09:30:00', '1200', '2.5'],
  ['NA', '00501', '2024-01-31 17:00:00', '-3', '1234.75'],
  ['Lee, Ng and "Co"', '90210', '2024-03-05 00:00:00', '7', '0.125'],
];
const CLEAN = [
  'Café Noël,01234,2024-02-01T09:30:00Z,1200,2.5',
  'NA,00501,2024-01-31T17:00:00Z,-3,1234.75',
  '"Lee, Ng and ""Co""",90210,2024-03-05T00:00:00Z,7,0.125',
];

function table(rows = [HEADER, ...ROWS], { delimiter = ',', lineEnd = '\n', quoteAll = false } = {}) {
  const quote = (text) =>
    quoteAll || text.includes('"') || text.includes(delimiter.trim() || '\t')
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  return rows.map((cells) => cells.map(quote).join(delimiter) + lineEnd).join('');
}
const withColumn = (column, values, options = {}) =>
  table([HEADER, ...ROWS.map((cells, row) => cells.with(column, values[row]))], options);
const objects = ROWS.map((cells) => Object.fromEntries(HEADER.map((name, column) => [name, cells[column]])));
const splitTimes = ROWS.map((cells) => cells.toSpliced(2, 1, ...cells[2].split(' ')));

const TWINS = {
  'a clean file': table(),
  'a byte-order mark': `\ufeff${table()}`,
  'UTF-16': iconv.encode(table(), 'utf-16le', { addBOM: true }),
  'big-endian UTF-16 without a mark': iconv.encode(table(), 'utf-16be'),
  "Excel's Unicode text": iconv.encode(table(undefined, { delimiter: '\t' }), 'utf-16le', { addBOM: true }),
  'Windows-1252': iconv.encode(table(), 'windows-1252'),
  'decomposed accents': table().normalize('NFD'),
  gzip: gzipSync(table()),
  CRLF: table(undefined, { lineEnd: '\r\n' }),
  CR: table(undefined, { lineEnd: '\r' }),
  'no last line end': table().trimEnd(),
  semicolons: table(undefined, { delimiter: ';' }),
  pipes: table(undefined, { delimiter: '|' }),
  'a sep= line': `sep=;\r\n${table(undefined, { delimiter: ';' })}`,
  'quotes everywhere': table(undefined, { quoteAll: true }),
  padding: table(undefined, { delimiter: ' , ', quoteAll: true }),
  'padding inside quotes': withColumn(1, [' 01234 ', '\u00a000501', '90210\t'], { quoteAll: true }),
  'blank rows': `\n${table(undefined, { lineEnd: '\n  \n,,,,\n' })}`,
  'a delimiter that ends each line': table(undefined, { lineEnd: ',\n' }),
  'a title': `Sales, first quarter\n\n${table()}`,
  'a title as wide as the table': `Sales,,,,\n${table()}`,
  'export details': `Exported,2024-04-01\nRows,3\n\n${table()}`,
  'a row of group names': `Where,,When,What,\n${table()}`,
  'a row of units': table([HEADER, ['-', '', '', 'pcs', '[EUR]'], ...ROWS]),
  'a row of totals': `${table()}Total,,,1204,1237.375\n`,
  'two files joined': `${table([HEADER, ROWS[0]])}\ufeff${table([HEADER, ...ROWS.slice(1)])}`,
  'no header': table(ROWS),
  'names in another case and spacing': table([[' SHOP NAME', 'Zip', 'Sold', 'UNITS ', 'price'], ...ROWS]),
  'columns in reverse': table([HEADER, ...ROWS].map((cells) => cells.toReversed())),
  'an extra column': table([HEADER, ...ROWS].map((cells, row) => cells.toSpliced(1, 0, row ? 'x' : 'note'))),
  'zips as formulas': withColumn(1, ['="01234"', '="00501"', '="90210"']),
  'decimal commas': withColumn(4, ['2,5', '1.234,75', '0,125'], { delimiter: ';' }),
  'spaces between thousands': withColumn(4, ['2,50', '1\u202f234,75', '0,125'], { delimiter: '\t' }),
  'currency signs': withColumn(4, ['$2.50', '$ 1,234.75', '$.125']),
  exponents: withColumn(4, ['2.5E+00', '1.23475e3', '125e-3']),
  'accounting brackets': withColumn(3, ['1,200', '(3)', '+7.00']),
  'the day first, shown by a later row': withColumn(2, ['01/02/2024 09:30', '31/01/2024 17:00', '05/03/2024']),
  'the month first, shown by a later row': withColumn(2, ['2/1/24 9:30 AM', '1/31/24 5:00 PM', '3/5/24 12:00 AM']),
  'month names': withColumn(2, ['1 Feb 2024 09:30', 'January 31st, 2024 at 5pm', '05-MAR-24']),
  zones: withColumn(2, ['2024-02-01T10:30:00+01:00', 'Wed, 31 Jan 2024 12:00:00 -0500', '2024/03/05 00:00 UTC']),
  'date and time apart': table([['shopName', 'zip', 'sold', 'time', 'units', 'price'], ...splitTimes]),
  'date and time apart, under other names': table([
    ['shopName', 'zip', 'Date', 'Time', 'units', 'price'],
    ...splitTimes,
  ]),
  'date and time apart, with no header': table(splitTimes),
  'JSON Lines': objects.map((row) => JSON.stringify(row)).join('\n'),
  'JSON under a comment': `// exported\n${JSON.stringify(objects)}`,
  'JSON in a code fence': `\`\`\`json\n${JSON.stringify(objects, null, 2)}\n\`\`\`\n`,
  'a JSON array of arrays': JSON.stringify(ROWS),
  'lines of JSON arrays under a header': [HEADER, ...ROWS].map((row) => JSON.stringify(row)).join('\n'),
};

describe.each(Object.entries(TWINS))('a file with %s', (_, contents) => {
  it('gives the records of its clean twin', async () => {
    expect(await records(contents, stream)).toEqual(CLEAN);
  });

  it('is accepted whole by what init writes', async () => {
    const inferred = await infer(contents);
    const lines = (await records(contents, inferred.stream, { json: true })).map((line) => JSON.parse(line));
    const values = lines.map((fields) => Object.values(fields));
    expect(values).toHaveLength(3);
    expect(values[0]).toEqual(expect.arrayContaining(['2024-02-01T09:30:00.000Z', '1200', '2.5']));
  });
});

describe('a file that leaves something open', () => {
  const pair = csvStream('name: text, value: decimal');
  const dated = csvStream('name: text, day: time');

  it.each([
    [
      'a,01/02/2024',
      dated,
      /Line 1.*--dates day-first.*--dates month-first/,
      { dates: 'day-first' },
      'a,2024-02-01T00:00:00Z',
    ],
    ['a,24-01-31', dated, /--dates day-first.*--dates year-first/, { dates: 'year-first' }, 'a,2024-01-31T00:00:00Z'],
    ['a,45322.5', dated, /--dates unix.*--dates excel/, { dates: 'excel' }, 'a,2024-01-31T12:00:00Z'],
    ['a;1.234', pair, /"1.234".*--decimal point for 1.234.*--decimal comma for 1234/, { decimal: 'comma' }, 'a,1234'],
    ['a,"1,234"', pair, /--decimal point for 1234/, { decimal: 'point' }, 'a,1234'],
    ['a|b;c', csvStream('x: text, y: text'), /--delimiter semicolon.*--delimiter pipe/, { delimiter: '|' }, 'a,b;c'],
    [iconv.encode('Москва,1', 'win1251'), pair, /Line 1.*--encoding/, { encoding: 'windows-1251' }, 'Москва,1'],
    [iconv.encode('東京都,1', 'shift_jis'), pair, /--encoding/, { encoding: 'shift_jis' }, '東京都,1'],
    ['Shop,Sum\na,1', pair, /--map "name=Shop,value=Sum"/, { map: { name: 'Shop', value: 'Sum' } }, 'a,1'],
    ['x,a,1', pair, /3 columns and no header.*--map/, { map: { name: '2', value: '3' } }, 'a,1'],
    ['name\na', pair, /no column for the field value/, { map: { value: '' } }, 'a,'],
    ['name,value,value\na,1,2', pair, /--map value=2 or --map value=3/, { map: { value: '3' } }, 'a,2'],
  ])('%s stops, and names the flag that settles it', async (contents, target, question, flags, record) => {
    await expect(records(contents, target)).rejects.toThrow(question);
    expect(await records(contents, target, flags)).toEqual([record]);
  });

  it('is settled by its last row, however far down', async () => {
    const lines = await records(`${'a;1.234\n'.repeat(80_000)}b;0,5\n`, pair);
    expect([lines.length, lines[0], lines.at(-2), lines.at(-1)]).toEqual([80_001, 'a,1234', 'a,1234', 'b,0.5']);
  });

  it('is settled by another column', async () => {
    const both = csvStream('ordered: time, shipped: time');
    expect(await records('1/2/2024,1/13/2024', both)).toEqual(['2024-01-02T00:00:00Z,2024-01-13T00:00:00Z']);
  });

  it('is not settled by rows that disagree', async () => {
    await expect(records('a,13/01/2024\nb,01/13/2024\nc,01/02/2024', dated)).rejects.toThrow(/mixes conventions/);
  });

  it('takes 1.234 as it stands where nothing suggests decimal commas', async () => {
    expect(await records('a,1.234\nb,2.500', pair)).toEqual(['a,1.234', 'b,2.5']);
  });

  it('finds its one accent on the last line', async () => {
    const { text, notes } = await read(iconv.encode(`${'a,1\n'.repeat(150_000)}é,2`, 'windows-1252'), pair);
    expect([text.slice(-4), notes]).toEqual(['é,2\n', expect.stringMatching(/Windows-1252.*line 150001/)]);
  });
});

describe('a bad row', () => {
  const contents = table([HEADER, ROWS[0], ROWS[1].with(4, '#DIV/0!'), ['short', '1'], ROWS[2].with(3, '1.5')]);

  it('is reported with its line, column and value, and stops everything', async () => {
    const error = await records(contents, stream).catch((thrown) => thrown);
    expect(error.message.split('\n')).toEqual([
      'Line 3, column "price": "#DIV/0!" is not a number.',
      'Line 4: it has 2 columns, and the header has 5: "short,1".',
      'Line 5, column "units": "1.5" is not a whole number.',
      expect.stringMatching(/3 bad rows of 4, so nothing was sent.*--skip-bad/),
    ]);
  });

  it('is left out with --skip-bad', async () => {
    expect(await records(contents, stream, { skipBad: true })).toEqual([CLEAN[0]]);
  });

  it('is one that the stream would reject for its size', async () => {
    await expect(records(`a,b\n1,${'x'.repeat(1_100_000)}\n`, csvStream('a: text, b: text'))).rejects.toThrow(/Line 2/);
  });

  it('is not one with NA for a number, which is empty', async () => {
    const { text, notes } = await read('a,NA\nNA,1', csvStream('name: text, value: decimal'));
    expect([text, notes]).toEqual(['a,\nNA,1\n', expect.stringContaining('"NA", first on line 1, is read as empty')]);
  });
});

it.each([
  ['a workbook', Buffer.from('504b030414000600', 'hex'), /workbook.*Save the sheet as CSV/],
  ['gzip that is cut short', gzipSync(table()).subarray(0, 60), /damaged or cut short/],
  ['an array that is cut short', JSON.stringify(objects).slice(0, -1), /never closed/],
  [
    'UTF-8 with a stray byte',
    Buffer.concat([Buffer.from(table()), Buffer.from('\xe9,1', 'latin1')]),
    /Line 5 is not UTF-8/,
  ],
  ['a binary file', Buffer.from(Array.from({ length: 500 }, (_, at) => at % 7)), /not text/],
])('refuses %s, and says why', async (_, contents, message) => {
  await expect(records(contents, stream)).rejects.toThrow(message);
});

it('does not take a row for a header because one value is also a name', async () => {
  const places = csvStream('id: text, street: text, city: text');
  expect(await records('0,Street,Ayr\n1,Street,Ely', places)).toEqual(['0,Street,Ayr', '1,Street,Ely']);
  expect(await records('0,Street,Ayr', places)).toEqual(['0,Street,Ayr']);
});

it('follows a nameless column when it moves', async () => {
  const meters = csvStream('column1: text, mac: text, kwh: decimal');
  expect(await records(',mac,kwh\n7,m,0.5', meters)).toEqual(['7,m,0.5']);
  expect(await records('kwh,mac,\n0.5,m,7', meters)).toEqual(['7,m,0.5']);
});

describe('a JSON stream', () => {
  const posts = streamOf('format: json, fields: {id: text, price: decimal, user: {type: text, path: user.name}}');

  it('gets an object whole, with its digits and its other keys', async () => {
    const line = '{"id": 123456789012345678901, "price": 0.10, "user": {"name": " a "}, "more": [1]}';
    expect(await records(line, posts)).toEqual([line]);
    expect(await records('[{\n "id": "a b",\n "price": 1\n}]', posts)).toEqual(['{"id":"a b","price":1}']);
  });

  it('gets objects made from other keys, spellings and CSV', async () => {
    const record = '{"id":"007","price":1234.5,"user":{"name":"Ann"}}';
    expect(await records('{"ID":"007","price":"$1,234.50","User":{"Name":"Ann"}}', posts)).toEqual([record]);
    expect(await records('user;price;id\nAnn;1234,5;007', posts)).toEqual([record]);
  });

  it('is told of a key that no row has', async () => {
    expect((await read('{"id":1,"cost":2,"user":{"name":"a"}}', posts)).notes).toMatch(
      /No row has a value for "price"/,
    );
  });

  it('does not get what it would reject', async () => {
    const flat = streamOf('format: json, fields: {id: text, price: decimal}');
    await expect(records('{"id":1,"price":true}', flat)).rejects.toThrow(/Line 1, column "price"/);
  });
});
