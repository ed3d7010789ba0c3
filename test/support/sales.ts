import { onCluster } from './backend.js';
import { kcat } from './kafka.js';

const PRODUCTS = ['Laptop', 'Phone', 'Tablet'];
const STATES = ['NY', 'OK', 'CA', 'TX', 'WA', 'ME', 'UT'];

/** Lines for the shipped sales stream. */
export const salesLines = (count, from = 0) =>
  Array.from({ length: count }, (_, index) => {
    const id = from + index;
    return `${id},First,Last,1,Elm_Row,Town,${STATES[((id * id) % 11) % 7]},01234,${PRODUCTS[id % 3]},RED`;
  });

export const SALES_MODEL = { groupBy: ['prod', 'state'], measures: { total: 'count' } };

/** Tells a checker what the log holds, without asking Seamline: kcat reads Kafka, and the embedded log keeps the order sent. */
export async function recordSales(checker, server, sentLines) {
  const placed = onCluster
    ? (await kcat(['-C', '-e', '-q', '-t', server.topic('sales'), '-f', '%p %o %s\n'])).trim().split('\n')
    : sentLines.map((line, offset) => `0 ${offset} ${line}`);
  for (const entry of placed) {
    const [partition, offset, line] = entry.split(' ');
    const [id, , , , , , state, , prod] = line.split(',');
    checker.record(partition, Number(offset), { id, state, prod });
  }
  for (const line of sentLines) checker.acknowledged(line.split(',')[0]);
}
