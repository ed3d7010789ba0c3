import { addEntries, decodeEntries, dimensionsOfKey, paneOfKey } from '../../src/shared/cells.js';
import { parseConfig } from '../../src/shared/config/load.js';
import { loadDecoder } from '../../src/shared/decode/index.js';
import { viewsOf } from '../../src/shared/fingerprint.js';
import { createInlineFolder } from '../../src/shared/fold/inline-folder.js';
import { compileMeasures } from '../../src/shared/measures/index.js';
import { RecordBatchWriter } from '../../src/shared/records/batch-writer.js';

/** Property tests repeat exactly; set SEED to explore, and RUNS to multiply their cases. */
export const seeded = (runs) => ({
  seed: Number(process.env.SEED ?? 20_261_221),
  numRuns: runs * Number(process.env.RUNS ?? 1),
});

/** The views of one stream in the order given, and then its view of rejects. */
export async function viewsFor(stream, ...views) {
  const named = Object.fromEntries(views.map((view, index) => [`view${index}`, { stream: 'events', ...view }]));
  const definitions = await parseConfig({ streams: { events: stream }, views: named });
  return viewsOf(definitions, definitions.streams[0]);
}

/** Gives a function from a record's value to what it decodes as. */
export async function decoderFor(stream) {
  const [rejects] = await viewsFor(stream);
  const decoder = await loadDecoder(rejects.decoding);
  return (value, rest = {}) =>
    decoder.decode({ key: null, value: value === null ? null : Buffer.from(value), timestamp: 7, ...rest });
}

export function chunkOf(values, timestamp = 0) {
  const writer = new RecordBatchWriter();
  for (const value of values) writer.add(null, value, timestamp);
  return { from: 0, to: values.length, batches: values.length === 0 ? Buffer.alloc(0) : Buffer.from(writer.finish()) };
}

export const foldValues = (views, values) => createInlineFolder().fold(views, '0', chunkOf(values));

/** One view's cells over any number of folds. */
export function cellsOf(view, ...folds) {
  const cells = new Map();
  const { combine } = compileMeasures(view);
  for (const folded of folds) addEntries(cells, decodeEntries(folded.cells.get(view.fingerprint)), combine);
  return cells;
}

/** Each row is `[pane?, ...dimensions, ...measures]`, in order of their keys. */
export function rowsOf(view, ...folds) {
  const { present } = compileMeasures(view);
  const cells = cellsOf(view, ...folds);
  return [...cells.keys()]
    .sort()
    .map((key) => [
      ...(view.window ? [paneOfKey(key)] : []),
      ...dimensionsOfKey(key, view.window !== null),
      ...present(cells.get(key)),
    ]);
}
