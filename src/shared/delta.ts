import { decodeEntries, type Entry } from './cells.js';
import { checkFormat } from './errors.js';
import type { Folded } from './fold/folder.js';

const FORMAT = 1;

/** The first line of a delta's body. Each further line has the cells of one of `views`. */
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
  return Buffer.from([JSON.stringify(header), ...folded.cells.values()].join('\n'));
}

/** Parses a view's cells only if they are asked for. */
export class DeltaBody {
  readonly header: DeltaHeader;
  private readonly lines: string[];
  private readonly parsed: Entry[][] = [];

  constructor(body: Buffer) {
    const [header = '', ...lines] = body.toString().split('\n');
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
