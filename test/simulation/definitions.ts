// The definitions that a simulation moves between, each view with the checker's model of it.
import { parseConfig } from '../../src/shared/config/load.js';

export const STREAM = 'sales';
const PRODUCTS = ['a', 'b', 'c', '__proto__', null];

const measures = { total: 'count', paid: { sum: 'price' } };
const windowed = (sizeMs, more = {}) => ({ window: { time: 'at', sizeMs, ...more }, measures });

/** By name, each form that a view takes: `[configuration, model]`. Null leaves the view out. */
const FORMS = {
  by_product: [
    [{ groupBy: ['prod'] }, { groupBy: ['prod'], measures }],
    [
      { groupBy: ['prod'], where: { prod: ['a', 'b'] } },
      { groupBy: ['prod'], where: ({ prod }) => prod === 'a' || prod === 'b', measures },
    ],
  ],
  by_time: [
    [{ window: '2s', keep: '10s' }, windowed(2000, { keepMs: 10_000 })],
    [{ window: { size: '20s', slide: '10s' } }, windowed(20_000, { slideMs: 10_000 })],
  ],
  by_id: [
    null,
    [
      { groupBy: ['id'], where: { prod: 'c' } },
      { groupBy: ['id'], where: ({ prod }) => prod === 'c', measures },
    ],
  ],
};

/** Each bit of `edition` makes one choice, so editions differ in a view or two, or in the stream and so in all. */
async function parseEdition(edition, schedule) {
  const forms = Object.entries(FORMS)
    .map(([name, choices], bit) => [name, choices[(edition >> bit) & 1]])
    .filter(([, form]) => form !== null);
  const fields = { id: 'integer', prod: 'text', price: 'decimal', at: 'time' };
  const definitions = await parseConfig({
    batch: { schedule },
    streams: {
      [STREAM]: { format: 'csv', time: 'at', fields: edition & 8 ? { ...fields, copy: { from: 'id' } } : fields },
    },
    views: Object.fromEntries(forms.map(([name, [view]]) => [name, { stream: STREAM, measures, ...view }])),
  });
  definitions.views.forEach(({ definition }, index) => MODELS.set(definition.fingerprint, forms[index][1][1]));
  return definitions;
}

const parseEditions = (schedule) =>
  Promise.all(Array.from({ length: 16 }, (_, edition) => parseEdition(edition, schedule)));

/** By fingerprint. */
export const MODELS = new Map();
export const EDITIONS = { unscheduled: await parseEditions('off'), scheduled: await parseEditions('*/3 * * * * *') };

/** Some are late by more than `keep`, and some cannot be read. */
export function makeRecord(dice, id) {
  const prod = dice.pick(PRODUCTS);
  const price = `${dice.between(-50, 5000)}.${dice.between(0, 99)}`;
  const at = Date.now() - dice.between(0, dice.chance(0.1) ? 20_000 : 1000);
  const rejected = dice.chance(0.04);
  return { id, prod, price, at, rejected, line: `${id},${prod ?? ''},${rejected ? 'free' : price},${at}` };
}
