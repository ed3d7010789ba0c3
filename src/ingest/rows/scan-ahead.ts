import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { SeamlineError, type ErrorCode } from '../../shared/errors.js';
import { copyToShared } from '../../shared/shared-memory.js';
import { noRows, unpackRows, type PackedRows } from './packed-rows.js';
import type { Chunks, Piece } from './pieces.js';
import { Row } from './row.js';

export interface ScanFormat {
  delimiter: string | null;
  wrapped: boolean;
  /** The columns of a file of JSON objects. */
  paths: string[][] | null;
}

export interface ScanTask {
  /** Starts with the text. */
  buffer: SharedArrayBuffer;
  length: number;
  final: boolean;
  /** To be filled again. */
  rows: PackedRows;
}

export type ScanReply = { used: number; firstLine: number; rows: PackedRows } | { code: ErrorCode; message: string };

/** Each piece wakes both threads, which on a virtual machine can take milliseconds. */
const PIECE_BYTES = 4 * 1024 * 1024;

type Space = Pick<ScanTask, 'buffer' | 'rows'>;
type Scanned = Piece & { rest: Buffer };

/** As `scanHere`, but another thread finds the rows of each piece while the caller uses those of the one before. */
export async function* scanAhead(chunks: Chunks, format: ScanFormat): AsyncGenerator<Piece> {
  // The process's own flags, such as --input-type, can stop a thread from starting.
  const worker = new Worker(createRequire(import.meta.url).resolve('#scan-worker'), {
    workerData: format,
    execArgv: [],
  });
  let failure: Error | null = null;
  worker.on('error', (error) => (failure = error));
  const row = new Row();

  async function scan(space: Space, parts: Buffer[], final: boolean): Promise<Scanned> {
    if (failure) throw failure;
    const bytes = joinInto(space, parts);
    worker.postMessage({ ...space, length: bytes.length, final } satisfies ScanTask);
    const [reply] = (await once(worker, 'message')) as [ScanReply];
    if ('code' in reply) throw new SeamlineError(reply.code, reply.message);
    const { used, firstLine, rows } = reply;
    space.rows = rows;
    const visitAll: Piece['scan'] = (visit) => {
      row.bytes = bytes;
      unpackRows(rows, firstLine, row, visit);
      return used;
    };
    return { bytes, final, rest: bytes.subarray(used), scan: visitAll };
  }

  const spaces = [0, 1].map((): Space => ({ buffer: new SharedArrayBuffer(0), rows: noRows() }));
  let scanning: Promise<Scanned> | null = null;
  try {
    const gathered: Buffer[] = [];
    for await (const [chunk, final] of chunks) {
      gathered.push(chunk);
      if (!final && lengthOf(gathered) < PIECE_BYTES) continue;
      const scanned: Scanned | null = await scanning;
      if (scanned) gathered.unshift(scanned.rest);
      scanning = scan(spaces.reverse()[0]!, gathered.splice(0), final);
      // Its failure is thrown where it is awaited.
      scanning.catch(() => undefined);
      if (scanned) yield scanned;
    }
    if (scanning) yield await scanning;
  } finally {
    await worker.terminate();
  }
}

function lengthOf(parts: readonly Buffer[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

function joinInto(space: Space, parts: Buffer[]): Buffer {
  const length = lengthOf(parts);
  if (space.buffer.byteLength < length) space.buffer = new SharedArrayBuffer(2 * length);
  const bytes = Buffer.from(space.buffer, 0, length);
  parts.reduce((at, part) => copyToShared(part, bytes, at), 0);
  return bytes;
}
