import { execFile } from 'node:child_process';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { openKafkaLog } from '../../src/backends/cluster/kafka/index.js';
import { kafkaSettings } from '../../src/backends/cluster/settings.js';
import { servers, silentLogger, uniqueName } from './backend.js';

export const openLog = ({ namespace = uniqueName(), brokers = [servers.kafka], env = {} } = {}) =>
  openKafkaLog({ namespace, kafka: kafkaSettings(env, brokers) }, silentLogger);

/** kafkajs as any application would use it. */
export const stockKafka = (brokers = [servers.kafka]) =>
  new Kafka({
    brokers,
    logLevel: logLevel.NOTHING,
    connectionTimeout: 10_000,
    retry: { retries: 10, maxRetryTime: 1000 },
  });

export async function stockProducer(options = {}, kafka = stockKafka()) {
  const producer = kafka.producer({
    createPartitioner: Partitioners.DefaultPartitioner,
    allowAutoTopicCreation: false,
    ...options,
  });
  await producer.connect();
  return producer;
}

/** Its own connections, which it ends: an idle kafkajs client keeps a core busy. */
export async function withAdmin(work, brokers = [servers.kafka]) {
  const admin = stockKafka(brokers).admin();
  await admin.connect();
  try {
    return await work(admin);
  } finally {
    await admin.disconnect();
  }
}

/** What retention does. */
export const deleteRecords = (topic, partitions, brokers = [servers.kafka]) =>
  withAdmin(async (admin) => {
    // kafkajs loads the metadata that it needs only as a side effect.
    await admin.fetchTopicOffsets(topic);
    await admin.deleteTopicRecords({ topic, partitions });
  }, brokers);

/** librdkafka, which shares no code with Seamline. Gives what it printed. */
export function kcat(args, { input = '', brokers = [servers.kafka] } = {}) {
  return new Promise((resolve, reject) => {
    const options = { maxBuffer: 1 << 30, timeout: 60_000 };
    const child = execFile('kcat', ['-b', brokers.join(','), ...args], options, (error, stdout) =>
      error ? reject(error) : resolve(stdout),
    );
    child.stdin.on('error', () => {});
    child.stdin.end(input);
  });
}
