import { drift, type Random } from './random.js';

/** The shipped configuration does not track the last three, so that adding one shows its history appear. */
const TOPICS = 'Kafka Spark Scala Cassandra Redis Flink Akka TypeScript Java Lambda Rust Python SQLite'.split(' ');
const SENTENCES = [
  'Finally got % running in production',
  'Is % still worth learning this year?',
  'Moved from % to %, and the graphs look better already',
  'Three hours of debugging, and it was not % after all',
  'Great talk on % today! #%',
  'Our notes on %, % and late data',
  'Je découvre % cette semaine',
  '% を試しています',
];
const TREND_MS = 10 * 60_000;

export function posts(random: Random): (time: number) => string {
  return (time) => {
    const topic = (): string => random.weighted(TOPICS, (_, rank) => 4 ** drift(time, TREND_MS, rank) / (rank + 4));
    return JSON.stringify({
      id: `${random.integer(1, 9)}${random.digits(17)}`,
      user: `user${random.integer(1, 500)}`,
      time: new Date(time).toISOString(),
      text: random.pick(SENTENCES).replaceAll('%', topic),
    });
  };
}
