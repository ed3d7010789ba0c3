import { canonicalValue } from '../../shared/decode/index.js';
import { CELL, type Row } from '../rows/row.js';
import { isoDigitsEnd } from '../values/iso-bytes.js';
import { REWRITE } from '../values/typed-column.js';
import type { ByteSink } from '../../shared/records/byte-sink.js';
import type { FieldReader } from './field-reader.js';

/** Fields by the steps of their paths. */
type Tree = Map<string, Tree | FieldReader>;

/** Writes rows as JSON records. An object that the stream reads correctly as it is goes whole, other keys and all. */
export class JsonRecordWriter {
  private readonly tree: Tree = new Map();
  private readonly fromJson: boolean;
  private readonly mayGoWhole: boolean;

  /** `paths` are the columns of a file of JSON objects. */
  constructor(
    private readonly readers: readonly FieldReader[],
    paths: string[][] | null,
  ) {
    this.fromJson = paths !== null;
    this.mayGoWhole = readers.every(
      ({ column, clock, placement }) =>
        clock < 0 && JSON.stringify(paths?.[column]) === JSON.stringify(placement.field.path),
    );
    for (const reader of readers) {
      const { path } = reader.placement.field;
      path.slice(0, -1).reduce(branch, this.tree).set(path.at(-1)!, reader);
    }
  }

  write(row: Row, out: ByteSink): void {
    if (this.mayGoWhole && this.readsAsItIs(row)) copyOnOneLine(row, out);
    else out.putText(this.objectOf(this.tree, row));
  }

  /** A field's value as the record has it. JSON strings are kept as they are. */
  textOf(reader: FieldReader, row: Row): string {
    return this.fromJson && reader.typed === null ? row.text(reader.column) : reader.read(row);
  }

  private readsAsItIs(row: Row): boolean {
    for (const reader of this.readers) {
      const { column, typed } = reader;
      if (row.isEmpty(column)) continue;
      if (row.kinds[column] === CELL.nested) return false;
      if (typed === null || typed.verbatimEnd(row, column) !== REWRITE) continue;
      if (reader.isTime && isoDigitsEnd(row.bytes, row.starts[column]!, row.ends[column]!) >= 0) continue;
      const { type } = reader.placement.field;
      if (canonicalValue(type, row.text(column)) !== canonicalValue(type, reader.read(row))) return false;
    }
    return true;
  }

  private objectOf(tree: Tree, row: Row): string {
    let members = '';
    for (const [key, node] of tree) {
      const value = node instanceof Map ? this.objectOf(node, row) : this.valueOf(node, row);
      members += `,${JSON.stringify(key)}:${value}`;
    }
    return `{${members.slice(1)}}`;
  }

  private valueOf(reader: FieldReader, row: Row): string {
    const text = this.textOf(reader, row);
    if (text === '') return 'null';
    return reader.typed !== null && /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(text) ? text : JSON.stringify(text);
  }
}

function branch(tree: Tree, key: string): Tree {
  const known = tree.get(key);
  if (known instanceof Map) return known;
  const fresh: Tree = new Map();
  tree.set(key, fresh);
  return fresh;
}

function copyOnOneLine(row: Row, out: ByteSink): void {
  if (row.multiline)
    out.putText(
      row
        .raw()
        .toString()
        .replaceAll(/("(?:[^"\\]|\\.)*")|[ \t\r\n]+/g, '$1'),
    );
  else out.putRange(row.bytes, row.start, row.end);
}
