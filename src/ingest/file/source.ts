import { closeSync, createReadStream, fstatSync, openSync, readSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { nextTurn } from '../../shared/async.js';
import { hasCode, messageOf, SeamlineError } from '../../shared/errors.js';
import { Scratch } from './scratch.js';

const CHUNK_BYTES = 512 * 1024;

const SAVE_AS_CSV = 'Save the sheet as CSV, and use that file.';
const UNPACK = 'Unpack it first, or pipe it in with - as the file.';
const NOT_TEXT: [magic: RegExp, what: string][] = [
  [/^504b0304/, `a workbook (.xlsx, .ods) or another ZIP archive. ${SAVE_AS_CSV}`],
  [/^d0cf11e0/, `an Excel workbook (.xls). ${SAVE_AS_CSV}`],
  [/^5041523115/, 'a Parquet file. Export it as CSV or JSON Lines.'],
  [/^255044462d/, 'a PDF. Export the data as CSV.'],
  [/^425a683.314159/, `compressed with bzip2. ${UNPACK}`],
  [/^fd377a585a/, `compressed with xz. ${UNPACK}`],
  [/^28b52ffd/, `compressed with zstd. ${UNPACK}`],
];

/** Bytes that can be read as often as needed. */
interface Stored {
  size: number;
  read(into: Buffer, position: number): number;
  close(): void;
}

/** A file's bytes, unzipped, as far as the file reached when it was opened. */
export class Source {
  /** How far the current reading has come, from 0 to 1. */
  share = 0;
  private readonly gzipped: boolean;

  constructor(private readonly stored: Stored) {
    const start = Buffer.alloc(8);
    if (stored.size > 0) stored.read(start, 0);
    const magic = start.toString('hex');
    const kind = NOT_TEXT.find(([pattern]) => pattern.test(magic));
    if (kind) throw fileProblem(`It is ${kind[1]}`);
    this.gzipped = magic.startsWith('1f8b');
  }

  /** As stored, so zipped if it is. */
  get size(): number {
    return this.stored.size;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    if (!this.gzipped) return yield* this.storedChunks();
    const stored = Readable.from(this.storedChunks(), { highWaterMark: 1 });
    try {
      yield* pipeline(stored, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
    } catch (error) {
      if (error instanceof SeamlineError) throw error;
      throw fileProblem(`The gzip data is damaged or cut short (${messageOf(error)}).`);
    }
  }

  private async *storedChunks(): AsyncGenerator<Buffer> {
    const { size } = this.stored;
    for (let position = 0; position < size;) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - position));
      const length = this.stored.read(chunk, position);
      if (length === 0) throw fileProblem('It shrank while it was being read.');
      position += length;
      this.share = position / size;
      yield chunk.subarray(0, length);
      await nextTurn();
    }
  }
}

/** `withSource` puts the file's name before the message. */
export function fileProblem(message: string): SeamlineError {
  return new SeamlineError('invalid_file', message);
}

/** Opens the file, or standard input for `-`, for as long as `work` takes. */
export async function withSource<T>(path: string, work: (source: Source) => Promise<T>): Promise<T> {
  const stored = path === '-' ? await keep(process.stdin) : await store(path);
  try {
    return await work(new Source(stored));
  } catch (error) {
    throw hasCode(error, 'invalid_file')
      ? fileProblem(`${path === '-' ? 'standard input' : path}: ${error.message}`)
      : error;
  } finally {
    stored.close();
  }
}

async function store(path: string): Promise<Stored> {
  const descriptor = openFile(path);
  const stats = fstatSync(descriptor);
  if (stats.isDirectory()) {
    closeSync(descriptor);
    throw new SeamlineError('invalid_usage', `${path} is a folder. Name one file.`);
  }
  if (!stats.isFile()) return keep(createReadStream('', { fd: descriptor }));
  return {
    size: stats.size,
    read: (into, position) => readSync(descriptor, into, 0, into.length, position),
    close: () => closeSync(descriptor),
  };
}

function openFile(path: string): number {
  try {
    return openSync(path, 'r');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const why = code === 'ENOENT' ? 'there is no such file' : `it cannot be read (${code})`;
    throw new SeamlineError('invalid_usage', `${path}: ${why}.`);
  }
}

/** A pipe can be read only once, and a file is checked whole before any of it is used. */
async function keep(pipe: AsyncIterable<Buffer>): Promise<Stored> {
  const scratch = new Scratch();
  for await (const chunk of pipe) scratch.append(chunk);
  return scratch;
}
