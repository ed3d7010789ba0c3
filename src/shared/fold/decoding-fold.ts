import { Scratch } from '../decode/bytes.js';
import { Fields } from '../decode/fields.js';
import { RECORD, reject } from '../decode/format.js';
import type { RecordReader } from '../decode/record-reader.js';
import type { ViewDefinition } from '../definitions.js';
import type { Place } from '../measures/measure.js';
import type { Chunk } from '../ports/log.js';
import type { PartitionId } from '../position.js';
import { RecordCursor } from '../records/record-cursor.js';
import type { Folded } from './folder.js';
import { ViewFold } from './view-fold.js';

/** The views that share one decoding, for which each record is read once. */
export class DecodingFold {
  private readonly overRecords: ViewFold[];
  private readonly overRejects: ViewFold[];
  private readonly rejectFields = new Fields([{ kind: 'plain', name: 'reason', type: 'text', path: [] }]);
  private readonly scratch = new Scratch();

  constructor(
    private readonly reader: RecordReader,
    views: readonly ViewDefinition[],
  ) {
    const compile = (over: ViewDefinition['over'], fields: Fields): ViewFold[] =>
      views.filter((view) => view.over === over).map((view) => new ViewFold(view, fields));
    this.overRecords = compile('records', reader.fields);
    this.overRejects = compile('rejects', this.rejectFields);
  }

  /** Adds its views to `folded`, and gives the numbers of records and of rejects. */
  fold(partition: PartitionId, chunk: Chunk, folded: Folded): Pick<Folded, 'records' | 'rejects'> {
    const views = [...this.overRecords, ...this.overRejects];
    try {
      const counts = this.readAll(partition, chunk);
      for (const view of views) view.finish(folded);
      return counts;
    } finally {
      for (const view of views) view.clear();
    }
  }

  private readAll(partition: PartitionId, chunk: Chunk): Pick<Folded, 'records' | 'rejects'> {
    const { reader, overRecords } = this;
    const cursor = new RecordCursor(chunk);
    const place: Place = { partition, offset: 0, time: 0 };
    const counts = { records: 0, rejects: 0 };
    while (cursor.next()) {
      counts.records++;
      place.offset = cursor.offset;
      const outcome = cursor.unreadable === null ? reader.read(cursor) : reject(cursor.unreadable);
      if (outcome === RECORD) {
        place.time = reader.time;
        for (let index = 0; index < overRecords.length; index++) overRecords[index]!.add(place);
      } else if (outcome.kind === 'reject') {
        counts.rejects++;
        this.addReject(outcome.reason, place);
      }
    }
    return counts;
  }

  private addReject(reason: string, place: Place): void {
    this.scratch.clear();
    this.rejectFields.slot('reason').setText(reason, this.scratch);
    for (const view of this.overRejects) view.add(place);
  }
}
