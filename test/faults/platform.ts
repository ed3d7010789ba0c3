import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { partitionId } from '../../src/shared/position.js';
import { kcat, openLog, withAdmin } from '../support/kafka.js';
import { Ledger } from './ledger.js';
import { Member } from './member.js';
import { randomFor } from './plan.js';
import { config, NAMESPACE, newLines, SESSION_TIMEOUT_MS, STREAMS } from './workload.js';

/** How long any step of a fault may wait. The promised times are checked apart from this. */
const PATIENCE_MS = 120_000;
export const eventually = (check) => vi.waitFor(check, { timeout: PATIENCE_MS, interval: 200 });

const TOPICS = { orders: 3, fragile: 2, compacted: 1, wide: 1 };
const COMPACTION = { 'cleanup.policy': 'compact', 'segment.ms': '100', 'min.cleanable.dirty.ratio': '0' };

/** Two processes for each role on a set of servers, and what faults need to know of them. */
export class Platform {
  problems = [];
  figures = { answers: 0, refusals: 0, frames: 0, slowestQueryMs: 0 };
  random = randomFor('victims');
  logs = mkdtempSync(join(tmpdir(), 'seamline-fault-logs-'));
  /** The fault in progress. */
  during = 'start';
  #log = null;
  #members = [];

  constructor(servers) {
    this.servers = servers;
    this.ledger = new Ledger(servers.brokers);
    for (const role of ['speed', 'batch', 'serving']) this[role] = [1, 2].map((number) => this.addMember(role, number));
  }

  complain = (problem) => {
    const line = `${new Date().toISOString()} during ${this.during}: ${problem}`;
    if (this.problems.push(line) <= 50) process.stderr.write(`${line}\n`);
  };

  addMember(role, number) {
    const { home, settings } = this.servers;
    const own = { SEAMLINE_NAMESPACE: NAMESPACE, KAFKA_SESSION_TIMEOUT_MS: `${SESSION_TIMEOUT_MS}` };
    const env = { PATH: process.env.PATH, ...settings, ...own };
    const member = new Member(role, number, { ...this, home, env, configFile: join(home, 'seamline.yaml') });
    this.#members.push(member);
    return member;
  }

  async start() {
    writeFileSync(join(this.servers.home, 'seamline.yaml'), JSON.stringify(config));
    await this.servers.up();
    this.#log = await eventually(() => openLog({ brokers: this.servers.brokers }));
    for (const stream of STREAMS) await this.createTopic(stream);
    await Promise.all(this.#members.map((member) => member.start()));
  }

  async close() {
    await Promise.all([this.#log?.close(), ...this.#members.map((member) => member.kill())]);
  }

  admin(work) {
    return withAdmin(work, this.servers.brokers);
  }

  async createTopic(topic, numPartitions = TOPICS[topic]) {
    const configEntries = Object.entries(topic === 'compacted' ? COMPACTION : {}).map(([name, value]) => ({
      name,
      value,
    }));
    const topics = [{ topic, numPartitions, replicationFactor: this.servers.brokers.length, configEntries }];
    await eventually(async () => {
      await this.admin((admin) => admin.createTopics({ topics, waitForLeaders: false }));
      expect(await this.bounds(topic)).toHaveLength(numPartitions);
    });
  }

  bounds(stream) {
    return this.#log.bounds(stream);
  }

  /** Where a view must be to have counted all that is committed now. */
  async logEnd(stream) {
    const bounds = await eventually(() => this.#log.bounds(stream, { uncommitted: true }));
    const incarnation = this.ledger.incarnationOf(stream);
    return Object.fromEntries(bounds.map(({ end }, partition) => [partitionId(partition, incarnation), end]));
  }

  /** Writes as another program would. */
  async produce(stream, partition, lines, args = []) {
    const target = ['-P', '-t', stream, '-p', `${partition}`, '-X', 'enable.idempotence=true'];
    await kcat([...target, ...args], { input: `${lines.join('\n')}\n`, brokers: this.servers.brokers });
  }

  /** Produces new records, all of which must be counted. */
  async write(stream, partition, count, noteOf = undefined) {
    const lines = newLines(stream, count, noteOf);
    await this.produce(stream, partition, lines);
    this.ledger.acknowledged(stream, lines);
  }

  /** From a serving process that is up. */
  ask(path, options) {
    return this.serving.find(({ state }) => state === 'up').ask(path, options);
  }

  async statusOf(stream) {
    return (await this.ask('/status')).streams.find(({ name }) => name === stream);
  }

  /** Waits until every serving process that is up has counted what is in the log now. */
  async counted(stream, standing = { complete: true }) {
    const end = await this.logEnd(stream);
    for (const member of this.serving.filter(({ state }) => state === 'up')) {
      await eventually(async () => {
        const answer = await member.ask(`/views/${stream}`);
        expect(answer).toMatchObject(standing);
        for (const id in end) expect(answer.position[id] ?? 0, `${stream} ${id}`).toBeGreaterThanOrEqual(end[id]);
      });
    }
  }

  /** Waits for a generation of `orders` newer than the one served now. */
  async published() {
    const generation = async () => (await this.statusOf('orders')).generation?.number ?? 0;
    const before = await generation();
    await eventually(async () => expect(await generation()).toBeGreaterThan(before));
  }
}
