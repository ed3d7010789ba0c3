import type { Answer, Column, Measures, Row, Value } from '../../shared/api.js';
import { positionText } from '../../shared/journal-wire.js';

function oncePerAnswer(encode: (answer: Answer) => string): (answer: Answer) => Buffer {
  const encoded = new WeakMap<Answer, Buffer>();
  return (answer) => {
    let bytes = encoded.get(answer);
    if (!bytes) encoded.set(answer, (bytes = Buffer.from(encode(answer))));
    return bytes;
  };
}

export const jsonOf = oncePerAnswer((answer) => JSON.stringify(answer));

const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?$/;

/** A spreadsheet takes a leading apostrophe to mean text. Some split on `;` or tabs, so those are quoted too. */
function csvField(value: Value): string {
  const raw = String(value ?? '');
  const text = FORMULA.test(raw) && !NEGATIVE_NUMBER.test(raw) ? `'${raw}` : raw;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

interface CsvColumn {
  title: string;
  read(row: Row): Value;
}

function csvColumns(columns: Column[], layered: boolean): CsvColumn[] {
  const plain = columns.map(({ name }): CsvColumn => ({ title: name, read: (row) => row[name] as Value }));
  const measures = columns.filter(({ role }) => role === 'measure');
  const shares = (layered ? ['batch', 'speed'] : []).flatMap((layer) =>
    measures.map(({ name }): CsvColumn => ({
      title: `${layer}.${name}`,
      read: (row) => (row[layer] as Measures | null)?.[name] ?? null,
    })),
  );
  return [...plain, ...shares];
}

function csvText(answer: Answer, layered: boolean): string {
  const columns = csvColumns(answer.columns, layered);
  const line = (values: Value[]): string => `${values.map(csvField).join(',') || '""'}\r\n`;
  const rows = answer.rows.map((row) => line(columns.map((column) => column.read(row))));
  return line(columns.map(({ title }) => title)) + rows.join('');
}

const plainCsvOf = oncePerAnswer((answer) => csvText(answer, false));
const layeredCsvOf = oncePerAnswer((answer) => csvText(answer, true));

export function csvOf(answer: Answer, layered: boolean): Buffer {
  return layered ? layeredCsvOf(answer) : plainCsvOf(answer);
}

export const STANDING_HEADERS = {
  'Seamline-Position': 'Per partition, the first offset not counted, as in `0:5011,1:4989`.',
  'Seamline-Complete': '`true` or `false`.',
  'Seamline-Reason': 'Why the answer is not complete.',
  'Seamline-Lag': 'How many offsets the log is ahead, when that is known.',
  'Seamline-Next': 'The cursor, when rows remain.',
};

/** What a CSV body has no place for. */
export function standingHeaders(answer: Answer): Partial<Record<keyof typeof STANDING_HEADERS, string>> {
  return {
    'Seamline-Position': positionText(answer.position),
    'Seamline-Complete': String(answer.complete),
    ...(answer.reason !== undefined && { 'Seamline-Reason': answer.reason }),
    ...(answer.lag !== null && { 'Seamline-Lag': String(answer.lag) }),
    ...(answer.next !== undefined && { 'Seamline-Next': answer.next }),
  };
}
