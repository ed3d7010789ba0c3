import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openKafkaLog } from '../../dist/backends/cluster/kafka/index.js';
import { clusterSettings, type ClusterSettings } from '../../dist/backends/cluster/settings.js';
import type { Logger } from '../../dist/shared/services.js';
import { cpuSeconds, run } from './processes.js';
import { writeWorkload, type Workload } from './workloads.js';

export const BROKER = `127.0.0.1:${process.env.KAFKA_PORT ?? 9092}`;
export const PARTITIONS = 4;
export const SILENT: Logger = { debug() {}, info() {}, warn() {}, error() {} };

export const scratch = mkdtempSync(join(tmpdir(), 'seamline-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const uniqueName = (): string => `bench_${randomBytes(4).toString('hex')}`;

export function clusterEnv(namespace: string): Record<string, string> {
  return {
    KAFKA_BROKERS: BROKER,
    CASSANDRA_CONTACT_POINTS: `127.0.0.1:${process.env.CASSANDRA_PORT ?? 9042}`,
    REDIS_URL: `redis://127.0.0.1:${process.env.REDIS_PORT ?? 6379}`,
    SEAMLINE_NAMESPACE: namespace,
  };
}

export const settingsOf = (namespace: string): ClusterSettings => clusterSettings(clusterEnv(namespace))!;

export const log = await openKafkaLog(settingsOf(uniqueName()), SILENT);

export function serverCpuSeconds(name: 'kafka' | 'cassandra' | 'redis'): number {
  return cpuSeconds(Number(readFileSync(join(process.env.SERVERS_HOME!, name, 'pid'), 'utf8')));
}

export async function newTopic(): Promise<string> {
  const topic = uniqueName();
  await log.ensure(topic);
  return topic;
}

const files = new Map<Workload, string>();

export async function fileOf(workload: Workload): Promise<string> {
  let file = files.get(workload);
  if (file === undefined) {
    file = join(scratch, `${uniqueName()}.${workload.stream === 'sales' ? 'csv' : 'jsonl'}`);
    await writeWorkload(file, workload);
    files.set(workload, file);
  }
  return file;
}

/** As a .NET producer would: kcat is librdkafka too. */
export async function produce(topic: string, file: string, flags: string[] = []): Promise<void> {
  await run('kcat', ['-P', '-b', BROKER, '-t', topic, ...flags, '-l', file]);
}

const topics = new Map<Workload, string>();

/** A topic that holds the workload once. */
export async function topicOf(workload: Workload): Promise<string> {
  let topic = topics.get(workload);
  if (topic === undefined) {
    topic = await newTopic();
    await produce(topic, await fileOf(workload));
    topics.set(workload, topic);
  }
  return topic;
}
