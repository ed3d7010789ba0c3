// kafkajs to ws, with nothing stored:  relay BROKER TOPIC
import type { AddressInfo } from 'node:net';
import kafkajs from 'kafkajs';
import { WebSocketServer } from 'ws';

const [broker, topic] = process.argv.slice(2) as [string, string];
const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
const consumer = new kafkajs.Kafka({ brokers: [broker], logLevel: kafkajs.logLevel.NOTHING }).consumer({
  groupId: `relay-${process.pid}`,
});
await consumer.subscribe({ topic });
await consumer.run({
  autoCommit: false,
  async eachBatch({ batch }) {
    const position = { [batch.partition]: Number(batch.lastOffset()) + 1 };
    const frame = JSON.stringify({ position, records: batch.messages.map(({ value }) => String(value)) });
    for (const client of server.clients) client.send(frame);
  },
});
console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
