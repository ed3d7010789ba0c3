import { loadRecordReader } from '../decode/record-reader.js';
import type { ViewDefinition } from '../definitions.js';
import { hasCode } from '../errors.js';
import { digestOf, distinctViews } from '../fingerprint.js';
import type { Chunk } from '../ports/log.js';
import type { PartitionId } from '../position.js';
import { RecordCursor } from '../records/record-cursor.js';
import { DecodingFold } from './decoding-fold.js';
import type { Folded } from './folder.js';

/** What was compiled for a list of views. */
export interface Plan {
  /** One for each decoding, the first view's first; null where its module could not be loaded. */
  folds: (DecodingFold | null)[];
  omitted: Folded['omitted'];
}

export async function compilePlan(views: readonly ViewDefinition[]): Promise<Plan> {
  const byDecoding = new Map<string, ViewDefinition[]>();
  for (const view of distinctViews(views)) {
    const digest = digestOf(view.decoding);
    byDecoding.set(digest, [...(byDecoding.get(digest) ?? []), view]);
  }
  const plan: Plan = { folds: [], omitted: new Map() };
  for (const sharing of byDecoding.values()) {
    const { decoding } = sharing[0]!;
    const reader = await loadRecordReader(decoding).catch((error: unknown) => {
      if (decoding.format.kind !== 'module' || !hasCode(error, 'invalid_config')) throw error;
      for (const view of sharing) plan.omitted.set(view.fingerprint, { cause: 'decoder', message: error.message });
      return null;
    });
    plan.folds.push(reader && new DecodingFold(reader, sharing));
  }
  return plan;
}

/** Synchronous, which is what lets every fold of a plan use the same slots. */
export function runPlan(plan: Plan, partition: PartitionId, chunk: Chunk): Folded {
  const folded: Folded = { records: 0, rejects: 0, cells: new Map(), omitted: new Map(plan.omitted) };
  const [first] = plan.folds.map((fold) => fold?.fold(partition, chunk, folded));
  folded.records = first?.records ?? countRecords(chunk);
  folded.rejects = first?.rejects ?? 0;
  return folded;
}

function countRecords(chunk: Chunk): number {
  const cursor = new RecordCursor(chunk);
  let records = 0;
  while (cursor.next()) records++;
  return records;
}
