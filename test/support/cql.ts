import cassandra from 'cassandra-driver';
import { servers } from './backend.js';

/** The stock driver, as any application would use it. */
export function openCql() {
  const client = new cassandra.Client({
    contactPoints: [servers.cassandra],
    localDataCenter: 'datacenter1',
    isMetadataSyncEnabled: false,
    socketOptions: { readTimeout: 60_000 },
  });
  const run = async (query, values = []) =>
    (await client.execute(query, values, { prepare: values.length > 0, fetchSize: 100_000 })).rows;
  return {
    run,
    /** Rows as Cassandra itself prints them. */
    json: async (table) => (await run(`SELECT JSON * FROM ${table}`)).map((row) => JSON.parse(row['[json]'])),
    createKeyspace: (name) =>
      run(`CREATE KEYSPACE ${name} WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}`),
    close: () => client.shutdown(),
  };
}
