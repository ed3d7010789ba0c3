import { kcat } from './kafka.js';

/** What a consumer of a sink's topic ends up holding, by key, and how many records it read. */
export async function topicRows(topic) {
  const printed = await kcat(['-C', '-t', topic, '-e', '-q', '-f', '%k\t%s\n', '-X', 'fetch.wait.max.ms=20']);
  const records = printed.split('\n').slice(0, -1);
  const rows = new Map();
  for (const [key, value] of records.map((line) => line.split('\t'))) {
    if (value === '') rows.delete(key);
    else rows.set(key, JSON.parse(value));
  }
  return { rows, records: records.length };
}
