import { CsvScanner } from './csv-scanner.js';
import { JsonScanner, type JsonShape } from './json-scanner.js';
import type { Row, Scanner } from './row.js';

/** A file's text as it is read, which ends anywhere in a row. */
export type Chunks = AsyncIterable<[chunk: Buffer, last: boolean]>;

/** Text that begins with a row. It is valid until the next piece is asked for. */
export interface Piece {
  bytes: Buffer;
  final: boolean;
  /** Call it once. As `Scanner.scan`; the next piece begins with the bytes that it did not use. */
  scan(visit: (row: Row) => void): number;
}

/** Without a delimiter the text is JSON. */
export function createScanner(delimiter: string | null, shape: JsonShape): Scanner {
  return delimiter === null ? new JsonScanner(shape) : new CsvScanner(delimiter);
}

export async function* scanHere(chunks: Chunks, scanner: Scanner): AsyncGenerator<Piece> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const [chunk, final] of chunks) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const scan: Piece['scan'] = (visit) => {
      const used = scanner.scan(bytes, final, visit);
      rest = bytes.subarray(used);
      return used;
    };
    yield { bytes, final, scan };
  }
}
