// Holds Seamline to its promise: every answer equals a plain computation over exactly the records before its position.
//
//   const checker = new Checker();
//   checker.acknowledged(id);                          // each write that was acknowledged, by its record's `id`
//   checker.answer(model, body, source);               // each GET; naive-view.ts describes models
//   checker.frames(model, frames, source);             // all the frames of one websocket
//   checker.record(partition, offset, fields);         // the log, in any order, before or after the answers
//   checker.check();                                   // throws at the first broken promise
//   checker.checkSettled(lastAnswer, runs);            // and, once all is quiet, that nothing is left out
//
// `source` names one view in one life of one process: its answers must never step back. Reuse one model object.
import { NaiveView } from './naive-view.js';

const text = JSON.stringify;

export class BrokenPromise extends Error {
  constructor(kind, details) {
    super(`${kind}: ${details}`);
    this.kind = kind;
  }
}

const covers = (loss, partition, offset) => loss.partition === partition && offset >= loss.from && offset < loss.to;

export class Checker {
  log = new Map();
  writes = new Set();
  observations = [];
  losses = [];

  record(partition, offset, record) {
    const id = String(partition);
    if (!this.log.has(id)) this.log.set(id, []);
    this.log.get(id).push({ offset, record });
  }

  acknowledged(id) {
    this.writes.add(String(id));
  }

  /** Offsets that were reported lost. An answer may leave out their records, if it says that it is not complete. */
  lost({ partition, from, to }) {
    this.losses.push({ partition, from, to, acceptedAfter: Infinity });
  }

  /** From now on a complete answer may leave them out too. */
  lossAcknowledged({ partition, from, to }) {
    this.losses.push({ partition, from, to, acceptedAfter: this.observations.length });
  }

  answer(model, answer, source = undefined) {
    this.observations.push({ model, answer, source, seenAt: Date.now() });
  }

  /** Applies the frames as a client would, and takes what it holds after each as an answer. */
  frames(model, frames, source = undefined) {
    const identity = new NaiveView(model, []);
    const rows = new Map();
    let held;
    for (const { type, removed = [], ...frame } of frames) {
      if (type === 'error') break;
      if (type === 'snapshot') rows.clear();
      else if (held === undefined) throw new BrokenPromise('no snapshot', `the first frame is a ${type}`);
      for (const row of removed) rows.delete(identity.rowKey(row));
      for (const row of frame.rows ?? []) rows.set(identity.rowKey(row), row);
      held = { ...(type === 'heartbeat' && held), ...frame, rows: [...rows.values()] };
      this.answer(model, held, source);
    }
  }

  /** Gives the number of answers checked. */
  check() {
    for (const entries of this.log.values()) entries.sort((left, right) => left.offset - right.offset);
    this.views = new Map();
    const latest = new Map();
    this.observations.forEach((observation, index) => {
      const { source, answer } = observation;
      const before = latest.get(source) ?? {};
      if (Object.entries(before).some(([partition, offset]) => (answer.position[partition] ?? 0) < offset)) {
        throw new BrokenPromise('stepped back', `${source} went from ${text(before)} to ${text(answer.position)}`);
      }
      if (source !== undefined) latest.set(source, answer.position);
      this.checkAnswer(observation, index);
    });
    return this.observations.length;
  }

  /** `answer` is complete and counts every acknowledged record once, and none of `runs` drifted. */
  checkSettled(answer, runs = []) {
    if (!answer.complete) throw new BrokenPromise('never complete', `${answer.view} is still ${answer.reason}`);
    const seen = new Set();
    for (const [partition, entries] of this.log) {
      for (const { offset, record } of entries) {
        const id = String(record.id);
        if (!this.writes.has(id)) continue;
        if (seen.has(id)) throw new BrokenPromise('doubled write', `record ${id} is in the log twice`);
        seen.add(id);
        if (offset < (answer.position[partition] ?? 0)) continue;
        throw new BrokenPromise('never counted', `${partition}:${offset} is beyond ${text(answer.position)}`);
      }
    }
    const missing = [...this.writes].find((id) => !seen.has(id));
    if (missing !== undefined) throw new BrokenPromise('lost write', `record ${missing} is not in the log`);
    const drifted = runs.find((run) => run.drift > 0);
    if (drifted) throw new BrokenPromise('drift', text(drifted));
  }

  /** The model's view of the log without the records of `losses`. */
  viewOf(model, losses) {
    const key = text(losses);
    if (!this.views.has(model)) this.views.set(model, new Map());
    const views = this.views.get(model);
    if (!views.has(key)) {
      const kept = ([partition, entries]) => [
        partition,
        entries.filter(({ offset }) => !losses.some((loss) => covers(loss, partition, offset))),
      ];
      views.set(key, new NaiveView(model, [...this.log].map(kept)));
    }
    return views.get(key);
  }

  checkAnswer({ model, answer, source, seenAt }, index) {
    const excused = this.losses.filter((loss) => !answer.complete || loss.acceptedAfter <= index);
    const view = this.viewOf(model, []);
    const horizon = horizonOf(model, answer, seenAt);
    const expectedAt = (position) => {
      const most = view.at(position, horizon);
      return { most, least: excused.length === 0 ? most : this.viewOf(model, excused).at(position, horizon) };
    };
    const compare = (what, found, most, least) => {
      const measures = found ? view.measuresOf(found) : undefined;
      if (agrees(measures, most, least)) return;
      const standing = `at ${text(answer.position)} (${answer.complete ? 'complete' : answer.reason})`;
      const details = `${what} is ${text(measures)}, not ${text(most)}`;
      throw new BrokenPromise('wrong answer', `${source ?? answer.view} ${standing}: ${details}`);
    };

    const { most, least } = expectedAt(answer.position);
    const rows = new Map(answer.rows.map((row) => [view.rowKey(row), row]));
    if (rows.size < answer.rows.length) throw new BrokenPromise('wrong answer', `${answer.view} repeats a row`);
    const keys = new Set([...rows.keys(), ...(answer.next === undefined ? most.rows.keys() : [])]);
    for (const key of keys) compare(`row ${key}`, rows.get(key), most.rows.get(key), least.rows.get(key));
    compare('the totals', answer.totals, most.totals, least.totals);

    if (answer.rows[0]?.batch === undefined) return;
    const batch = expectedAt(answer.batch?.position ?? {});
    for (const [key, row] of rows) {
      compare(`the batch share of ${key}`, row.batch, batch.most.rows.get(key), batch.least.rows.get(key));
    }
  }
}

/** Where records may have been lost, the counts must lie between those with and without them. All else is exact. */
function agrees(found, most, least) {
  if (text(found) === text(most) || text(found) === text(least)) return true;
  if (found === undefined || text(most) === text(least)) return false;
  const counts = Object.keys(most).filter((name) => typeof most[name] === 'number');
  return counts.every((name) => found[name] > (least?.[name] ?? 0) && found[name] < most[name]);
}

/** Windows older than `keep` may be gone, but only from the oldest on. */
function horizonOf({ window }, answer, seenAt) {
  if (window?.keepMs === undefined) return -Infinity;
  const latestAllowed = Math.floor((seenAt - window.keepMs) / window.sizeMs) * window.sizeMs;
  return Math.min(latestAllowed, ...answer.rows.map((row) => Date.parse(row.windowStart)));
}
