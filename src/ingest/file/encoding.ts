import { isAscii, isUtf8 } from 'node:buffer';
import { SeamlineError } from '../../shared/errors.js';
import { quoted } from '../rows/row.js';
import type { Note } from './options.js';
import { fileProblem, type Source } from './source.js';

const UTF8 = 'utf-8';
const WESTERN = 'windows-1252';
const BOMS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/** In a line read as Latin-1: accents come singly in Western text, and in long runs in other scripts' code pages. */
const NOT_WESTERN =
  /[\x81\x8d\x8f\x90\x9d]|(?=[\x80-\xff]{4})[\x80-\x9f\xa1-\xbf]*[\xc0-\xff][\x80-\xff]{3}|(?:[\x81-\x9f][^\s]){3}/;
const UTF8_SEQUENCE = /[\xc2-\xc5\xce-\xd1][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}|\xf0[\x90-\xbf][\x80-\xbf]{2}/g;

/** Reads the whole file unless it marks its encoding, since the only accent may be on its last line. */
export async function findEncoding(source: Source, given: string | undefined, note: Note): Promise<string> {
  if (given !== undefined && !/^utf-?8$/i.test(given)) {
    if ((await import('iconv-lite')).default.encodingExists(given)) return given;
    throw new SeamlineError('invalid_usage', `--encoding ${given} is not known. Try windows-1251, gbk or shift_jis.`);
  }
  const start = await startOf(source);
  const wide = BOMS.find(([bom]) => start.toString('hex', 0, 4).startsWith(bom))?.[1] ?? unmarkedUtf16(start);
  if (wide) return wide;
  if (start.filter((byte) => byte < 0x09).length > start.length / 50 + 1) {
    throw fileProblem('It is not text. Seamline reads CSV, TSV, JSON Lines and JSON arrays, gzipped or not.');
  }
  if (await isAllUtf8(source)) return UTF8;
  const { first, foreign, mixed } = await survey(source);
  const where = `Line ${first.line} is not UTF-8 (${quoted(first.text)})`;
  if (given !== undefined) throw fileProblem(`${where}. Correct it, or name another --encoding.`);
  if (foreign) {
    const examples = 'windows-1251, gbk, shift_jis, euc-kr or windows-1252';
    throw fileProblem(`${where}, and does not look Western. Name its code page with --encoding, such as ${examples}.`);
  }
  if (mixed) throw fileProblem(`${where}, though other text in it is. Correct that line, or give --encoding.`);
  note(`Read as Windows-1252, since line ${first.line} is not UTF-8. For another code page, give --encoding.`);
  return WESTERN;
}

/** The file's text as UTF-8. */
export async function* utf8Chunks(source: Source, encoding: string): AsyncGenerator<Buffer> {
  if (encoding === UTF8) return yield* source.chunks();
  const decoder = (await import('iconv-lite')).default.getDecoder(encoding);
  let held = '';
  for await (const chunk of source.chunks()) {
    const text = held + decoder.write(chunk);
    // Half of a surrogate pair cannot be written as UTF-8.
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    if (!encoding.toLowerCase().startsWith('utf') && text.includes('\ufffd')) {
      const near = quoted(text.slice(Math.max(0, text.indexOf('\ufffd') - 30)));
      throw fileProblem(`It is not ${encoding} near ${near}. Name another --encoding.`);
    }
    yield Buffer.from(text.slice(0, text.length - held.length));
  }
  yield Buffer.from(held + (decoder.end() ?? ''));
}

async function startOf(source: Source): Promise<Buffer> {
  for await (const chunk of source.chunks()) return chunk.subarray(0, 1024);
  return Buffer.alloc(0);
}

/** Delimiters, digits and Latin letters all have one zero byte in UTF-16. */
function unmarkedUtf16(start: Buffer): string | null {
  const zeros = (parity: number): number => start.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) < start.length / 4 || Math.min(even, odd) >= start.length / 50) return null;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Chunks that end on an ASCII byte, and so cut no character in two. */
async function* wholeCharacters(source: Source): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of source.chunks()) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const end = bytes.findLastIndex((byte) => byte < 0x80 && byte !== 0x0d) + 1 || bytes.length;
    held = bytes.subarray(end);
    yield bytes.subarray(0, end);
  }
  yield held;
}

async function isAllUtf8(source: Source): Promise<boolean> {
  for await (const bytes of wholeCharacters(source)) if (!isUtf8(bytes)) return false;
  return true;
}

interface Survey {
  first: { line: number; text: string };
  foreign: boolean;
  /** Whether some of it is UTF-8 after all. */
  mixed: boolean;
}

async function survey(source: Source): Promise<Survey> {
  let first: Survey['first'] | undefined;
  let foreign = false;
  let [line, sequences, strays] = [1, 0, 0];
  for await (const bytes of wholeCharacters(source)) {
    if (first && isAscii(bytes)) continue;
    const lines = bytes.toString('latin1').split(/\r\n?|\n/);
    for (const [index, text] of lines.entries()) {
      if (!/[\x80-\xff]/.test(text)) continue;
      const raw = Buffer.from(text, 'latin1');
      sequences += text.match(UTF8_SEQUENCE)?.length ?? 0;
      if (isUtf8(raw)) continue;
      strays++;
      foreign ||= NOT_WESTERN.test(text.replaceAll(UTF8_SEQUENCE, '\xff\xff'));
      const shown = raw.toString();
      first ??= { line: line + index, text: shown.slice(Math.max(0, shown.indexOf('\ufffd') - 30)) };
    }
    line += lines.length - 1;
  }
  // A Western text has such a sequence by chance now and then.
  return { first: first!, foreign, mixed: sequences * 20 > strays };
}
