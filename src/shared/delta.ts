import { crc32 } from 'node:zlib';
import { decodeEntries, type Entry } from './cells.js';
import { checkFormat } from './errors.js';
import type { Folded } from './fold/folder.js';

const FORMAT = 1;
const CHECKSUM_BYTES = 4;

/** A delta's body is a CRC-32 and then lines of JSON, of which this is the first. Each further line has the cells of one of `views`. */
interface DeltaHeader {
  format: number;
  records: number;
  /** How many losses were on record when it was made, so that no reader passes a loss without knowing. */
  losses: number;
  /** Every fingerprint that it was folded for, even with no cells. */
  views: string[];
  overLimit: string[];
}

export function encodeDelta(folded: Folded, losses: number): Buffer {
  const header: DeltaHeader = {
    format: FORMAT,
    records: folded.records,
    losses,
    views: [...folded.cells.keys()],
    overLimit: [...folded.omitted].filter(([, { cause }]) => cause === 'limit').map(([fingerprint]) => fingerprint),
  };
  const body = Buffer.from('\0'.repeat(CHECKSUM_BYTES) + [JSON.stringify(header), ...folded.cells.values()].join('\n'));
  body.writeUInt32BE(crc32(body.subarray(CHECKSUM_BYTES)));
  return body;
}

/** Parses a view's cells only if they are asked for. */
export class DeltaBody {
  readonly header: DeltaHeader;
  private readonly lines: string[];
  private readonly parsed: Entry[][] = [];

  /** Null if it is damaged, which breaks the chain like a missing delta. */
  static read(body: Buffer): DeltaBody | null {
    const text = body.subarray(CHECKSUM_BYTES);
    return text.length > 0 && body.readUInt32BE() === crc32(text) ? new DeltaBody(text.toString()) : null;
  }

  private constructor(text: string) {
    const [header = '', ...lines] = text.split('\n');
    this.header = JSON.parse(header) as DeltaHeader;
    this.lines = lines;
    checkFormat('A delta', this.header.format, FORMAT);
  }

  /** Null if the delta was not folded for this fingerprint. */
  entriesOf(fingerprint: string): Entry[] | null {
    const index = this.header.views.indexOf(fingerprint);
    const line = this.lines[index];
    return line === undefined ? null : (this.parsed[index] ??= decodeEntries(line));
  }
}
