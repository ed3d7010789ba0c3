// A view computed the plain way. It shares no code with src, so that the two cannot be wrong together.
//
// A model says what a query means, over records that are objects of fields:
//   {where?: (record) => boolean, groupBy?: [field], window?: {time: field in ms, sizeMs, slideMs?, keepMs?},
//    measures: {name: 'count' | {sum | min | max: field}}}
// Measures that the model leaves out are not compared.

const PLACES = 40;

function scaled(value) {
  const [whole, fraction = ''] = String(value).split('.');
  return BigInt(whole + fraction.padEnd(PLACES, '0'));
}

function decimalText(value) {
  const digits = String(value < 0n ? -value : value).padStart(PLACES + 1, '0');
  const fraction = digits.slice(-PLACES).replace(/0+$/, '');
  return `${value < 0n ? '-' : ''}${digits.slice(0, -PLACES)}${fraction && '.'}${fraction}`;
}

const COMBINE = {
  count: (left, right) => left + right,
  sum: (left, right) => left + right,
  min: (left, right) => (left < right ? left : right),
  max: (left, right) => (left > right ? left : right),
};

/** How many of the rising `offsets` lie before `offset`. */
function countBefore(offsets, offset) {
  let [low, high] = [0, offsets.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (offsets[middle] < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class NaiveView {
  /** `log` maps each partition to its `{offset, record}`s, rising. Running totals make any position cheap to ask for. */
  constructor(model, log) {
    this.model = model;
    this.measures = Object.entries(model.measures).map(([name, measure]) => {
      const [kind, field] = measure === 'count' ? ['count'] : Object.entries(measure)[0];
      return { name, kind, field };
    });
    this.series = new Map();
    for (const [partition, entries] of log) {
      for (const { offset, record } of entries) if (model.where?.(record) ?? true) this.add(partition, offset, record);
    }
  }

  /** The rows by `rowKey`, and the totals, over exactly the records before `position`, in windows from `horizon` on. */
  at(position, horizon = -Infinity) {
    const cells = new Map();
    let total;
    for (const { partition, pane, keys, offsets, running } of this.series.values()) {
      const cell = running[countBefore(offsets, position[partition] ?? 0) - 1];
      if (cell === undefined || (pane !== null && pane < horizon)) continue;
      total = this.combine(total, cell);
      for (const [start, key] of keys) {
        if (start === null || start >= horizon) cells.set(key, this.combine(cells.get(key), cell));
      }
    }
    return { rows: new Map([...cells].map(([key, cell]) => [key, this.present(cell)])), totals: this.present(total) };
  }

  rowKey(row) {
    return this.keyOf(this.model.window ? Date.parse(row.windowStart) : null, row);
  }

  /** Those of a row's measures that the model has, in its order. */
  measuresOf(row) {
    return Object.fromEntries(this.measures.map(({ name }) => [name, row[name]]));
  }

  keyOf(start, fields) {
    const dimensions = (this.model.groupBy ?? []).map((field) => fields[field]?.toString() ?? null);
    return JSON.stringify(start === null ? dimensions : [new Date(start).toISOString(), ...dimensions]);
  }

  add(partition, offset, record) {
    const { time, sizeMs = 1, slideMs = sizeMs } = this.model.window ?? {};
    const pane = time === undefined ? null : Math.floor(record[time] / slideMs) * slideMs;
    const id = `${partition} ${this.keyOf(pane, record)}`;
    if (!this.series.has(id)) {
      const starts = Array.from({ length: sizeMs / slideMs }, (_, back) =>
        pane === null ? null : pane - back * slideMs,
      );
      const keys = starts.map((start) => [start, this.keyOf(start, record)]);
      this.series.set(id, { partition, pane, keys, offsets: [], running: [] });
    }
    const { offsets, running } = this.series.get(id);
    const cell = this.measures.map(({ kind, field }) => {
      if (kind === 'count') return 1;
      return (record[field] ?? null) === null ? null : scaled(record[field]);
    });
    offsets.push(offset);
    running.push(this.combine(running.at(-1), cell));
  }

  combine(left, right) {
    if (left === undefined) return right;
    return this.measures.map(({ kind }, at) =>
      left[at] === null || right[at] === null ? (left[at] ?? right[at]) : COMBINE[kind](left[at], right[at]),
    );
  }

  present(cell = []) {
    const valueOf = (kind, value = null) =>
      kind === 'count' ? (value ?? 0) : value === null ? null : decimalText(value);
    return Object.fromEntries(this.measures.map(({ name, kind }, at) => [name, valueOf(kind, cell[at])]));
  }
}
