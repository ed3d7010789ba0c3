import { loadDecoder, type Decoder } from '../../shared/decode/index.js';
import type { StreamDefinition } from '../../shared/definitions.js';
import { LIMITS } from '../../shared/limits.js';
import type { Note, ReadOptions } from '../file/options.js';
import type { Table } from '../file/table.js';
import { COMMA, QUOTE } from '../rows/bytes.js';
import { quoted, type Row } from '../rows/row.js';
import { describeReject, keyFrom, keyOf } from '../send/record-check.js';
import { NumberColumn } from '../values/number-column.js';
import { settleColumns } from '../values/settle.js';
import type { TypedColumn } from '../values/typed-column.js';
import { ByteSink } from '../../shared/records/byte-sink.js';
import { copyText, CsvRecordWriter } from './csv-record.js';
import { BadRow, FieldReader } from './field-reader.js';
import { JsonRecordWriter } from './json-record.js';
import { placeFields, type ColumnMap } from './mapping.js';

/** Turns a table's rows into a stream's records. */
export class RecordMaker {
  private readonly readers: FieldReader[];
  private readonly writer: CsvRecordWriter | JsonRecordWriter;
  private readonly keyReaders: FieldReader[];
  private readonly key = new ByteSink();
  /** Whether a record can be rejected, or its key be set, by more than the readers see. */
  private readonly needsDecoder: boolean;
  /** JSON keys that the sample lacks, until a row has them. */
  private unseen: FieldReader[];

  private constructor(
    private readonly stream: StreamDefinition,
    private readonly table: Table,
    private readonly decoder: Decoder,
    readers: FieldReader[],
  ) {
    const { paths, width, delimiter } = table.layout;
    const { fields, format } = stream.decoding;
    this.readers = readers;
    this.writer =
      format.kind === 'json' ? new JsonRecordWriter(readers, paths) : new CsvRecordWriter(readers, delimiter);
    this.unseen = readers.filter((reader) => reader.column >= width);
    const textReader = (name: string): FieldReader[] =>
      readers.filter(({ placement, typed }) => placement.field.name === name && typed === null);
    this.keyReaders = stream.key.flatMap(textReader);
    this.needsDecoder =
      this.keyReaders.length < stream.key.length ||
      fields.some((field) => field.kind === 'product' || (field.kind === 'plain' && field.path.length > 1));
  }

  static async open(
    stream: StreamDefinition,
    table: Table,
    options: ReadOptions & { map: ColumnMap },
    note: Note,
  ): Promise<RecordMaker> {
    const placements = placeFields(stream, table.layout, options.map, note);
    const readers = placements.map((placement) => new FieldReader(placement, table.layout, options));
    return new RecordMaker(stream, table, await loadDecoder(stream.decoding), readers);
  }

  /** Appends the row's record to `out`, and gives its key. Throws BadRow. */
  make(row: Row, out: ByteSink): Buffer | null {
    const misfit = this.table.misfit(row);
    if (misfit !== null) throw new BadRow(`${misfit}: ${quoted(row.raw().toString())}`);
    if (this.unseen.length > 0) this.unseen = this.unseen.filter(({ column }) => row.isEmpty(column));
    const start = out.length;
    this.writer.write(row, out);
    // A short record is within every limit.
    if (this.needsDecoder || out.length - start > LIMITS.dimensionLength) return this.decode(out.from(start));
    if (this.keyReaders.length === 0) return null;
    return this.copiedKey(row) ?? keyFrom(this.keyReaders.map((reader) => this.writer.textOf(reader, row)));
  }

  /** Call it after the last row. Gives whether the rows must be made again, now that their conventions are known. */
  settle(): boolean {
    return settleColumns(this.typedColumns(), this.table.layout.delimiter);
  }

  /** What was met on the way that the user should know. */
  remarks(): string[] {
    const remarks = this.unseen.map(
      ({ label }) => `No row has a value for ${label}. If it has another name, give --map.`,
    );
    for (const column of this.typedColumns()) {
      const { label, noValue } = column;
      if (noValue)
        remarks.push(`Column ${label}: ${quoted(noValue.text)}, first on line ${noValue.line}, is read as empty.`);
      if (column instanceof NumberColumn && column.currencies.size > 1) {
        remarks.push(
          `Column ${label} mixes currencies (${[...column.currencies].join(', ')}), which are not converted.`,
        );
      }
    }
    return remarks;
  }

  /** HOT PATH. The key, valid until the next call, if every one of its cells can be copied as it is. */
  private copiedKey(row: Row): Buffer | null {
    const { key } = this;
    key.length = 0;
    for (const { column } of this.keyReaders) {
      if (key.length > 0) key.putByte(COMMA);
      const start = key.length;
      if (row.isEmpty(column) || !copyText(row, column, key) || key.bytes[start] === QUOTE) return null;
    }
    return key.contents();
  }

  private typedColumns(): TypedColumn[] {
    return this.readers.flatMap((reader) => reader.typed ?? []);
  }

  private decode(value: Buffer): Buffer | null {
    const decoded = this.decoder.decode({ key: null, value, timestamp: 0 });
    if (decoded.kind === 'reject') throw new BadRow(describeReject(decoded));
    return decoded.kind === 'record' ? keyOf(this.stream, decoded) : null;
  }
}
