import { partitionId } from '../../src/shared/position.js';
import { Checker } from '../support/checker.js';
import { kcat } from '../support/kafka.js';
import { MODEL, parseLine, STREAMS } from './workload.js';

/** A checker for each stream. It is given the log as kcat reads it, which owes nothing to Seamline's reader. */
export class Ledger {
  acknowledgements = 0;
  lastIncompleteAt = 0;
  #streams = new Map(STREAMS.map((stream) => [stream, { checker: new Checker(), incarnation: 0, readTo: new Map() }]));

  constructor(brokers) {
    this.brokers = brokers;
  }

  acknowledged(stream, lines) {
    this.acknowledgements++;
    for (const line of lines) this.#streams.get(stream).checker.acknowledged(parseLine(line).id);
  }

  /** The answers of one `source` must never step back. */
  answered(stream, { columns: _columns, ...answer }, source) {
    if (!answer.complete) this.lastIncompleteAt = Date.now();
    this.#streams.get(stream).checker.answer(MODEL, answer, source);
  }

  answersOf(stream) {
    return this.#streams.get(stream).checker.observations.map(({ answer }) => answer);
  }

  incarnationOf(stream) {
    return this.#streams.get(stream).incarnation;
  }

  recreated(stream) {
    this.#streams.get(stream).incarnation++;
  }

  /** Takes what is new in the log. A fault that removes counted records must call this first. */
  async read(stream) {
    const { checker, incarnation, readTo } = this.#streams.get(stream);
    for (const { partition, offset, record } of await this.#consume(stream, 'read_committed')) {
      const id = partitionId(partition, incarnation);
      if (offset < (readTo.get(id) ?? 0)) continue;
      readTo.set(id, offset + 1);
      checker.record(id, offset, record);
    }
  }

  /** Throws at the first broken promise. The last answer of each stream must have come after the last write. */
  async audit() {
    const figures = { acknowledged: 0, records: 0, checked: 0, aborted: 0 };
    for (const [stream, { checker }] of this.#streams) {
      await this.read(stream);
      figures.acknowledged += checker.writes.size;
      const entries = [...checker.log.values()].flat();
      // A write whose outcome was unknown may be missing, but not doubled.
      for (const { record } of entries) checker.acknowledged(record.id);
      figures.records += entries.length;
      figures.checked += checker.check();
      checker.checkSettled(this.answersOf(stream).at(-1));
    }
    const { writes } = this.#streams.get('orders').checker;
    const everything = await this.#consume('orders', 'read_uncommitted');
    figures.aborted = everything.filter(({ record }) => !writes.has(record.id)).length;
    return figures;
  }

  async #consume(topic, isolation) {
    const args = ['-C', '-t', topic, '-eq', '-f', '%p %o %s\n', '-X', `isolation.level=${isolation}`];
    const printed = await kcat([...args, '-X', 'check.crcs=true'], { brokers: this.brokers });
    return Array.from(printed.matchAll(/^(\d+) (\d+) (.*)$/gm), ([, partition, offset, line]) => ({
      partition: Number(partition),
      offset: Number(offset),
      record: parseLine(line),
    }));
  }
}
