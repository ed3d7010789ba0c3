import { inspect } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { openCluster } from '../../src/backends/cluster/index.js';
import { clusterSettings } from '../../src/backends/cluster/settings.js';
import { silentLogger, uniqueName } from '../support/backend.js';
import { outgoing, readValues } from '../support/log.js';
import { privateServers } from '../support/private-servers.js';
import { storesProcess } from '../support/stores-process.js';
import { until } from '../support/until.js';

const WRONG = 'not-the-secret';

let servers;

const open = (env) => openCluster(clusterSettings({ ...servers.env, ...env }), silentLogger);
const refusalOf = (env) =>
  open(env).then(
    (backend) => backend.close().then(() => expect.unreachable('It connected')),
    (error) => error,
  );

beforeAll(async () => {
  servers = await privateServers([], { SERVERS_SECURE: '1' });
  // Cassandra makes its first role a moment after it opens its port.
  await until(async () => (await open()).close(), 60_000);
}, 400_000);

afterAll(() => servers?.remove());

describe('servers that demand TLS, a client certificate and a password', () => {
  it.each(['plain', 'scram-sha-256', 'scram-sha-512'])('are used through every port, with SASL %s', async (sasl) => {
    const backend = await open({ KAFKA_SASL_MECHANISM: sasl });
    try {
      const name = uniqueName();
      await backend.log.ensure(name);
      await backend.log.append(name, [outgoing(0, 'hello')]);
      expect(await readValues(backend.log, name)).toEqual(['hello']);
      await backend.pages.put(name, 'id', Buffer.from('page'));
      expect(String(await backend.pages.get(name, 'id'))).toBe('page');
      const signal = new AbortController().signal;
      expect((await backend.deltas.read(name, { 0: 0 }, { waitMs: 10, signal })).size).toBe(0);
      await backend.jobs.work({ child: async (job) => job, parent: async (_, results) => results }, 1);
      const flow = { id: sasl, children: [1], parent: null };
      expect(await backend.jobs.run(flow, { signal, onProgress() {} })).toEqual([1]);
    } finally {
      await backend.close();
    }
  });

  it.each([
    [{ KAFKA_PASSWORD: WRONG }, /^Cannot connect to Kafka.*KAFKA_PASSWORD/],
    [{ KAFKA_PASSWORD: WRONG, KAFKA_SASL_MECHANISM: 'scram-sha-512' }, /^Cannot connect to Kafka.*KAFKA_PASSWORD/],
    [{ CASSANDRA_PASSWORD: WRONG }, /^Cannot connect to Cassandra.*password are incorrect.*CASSANDRA_PASSWORD/],
    [{ REDIS_PASSWORD: WRONG }, /^Cannot connect to Redis.*WRONGPASS.*REDIS_URL/],
    [{ KAFKA_TLS_CA_FILE: '' }, /^Cannot connect to Kafka.*self.signed certificate/],
    [{ CASSANDRA_TLS_CA_FILE: '' }, /^Cannot connect to Cassandra.*self.signed certificate/],
    [{ REDIS_TLS_CA_FILE: '' }, /^Cannot connect to Redis.*self.signed certificate/],
  ])('are not reached with %j, which one line says without the secret', async (env, expected) => {
    const error = await refusalOf(env);
    expect(error).toMatchObject({ code: 'unavailable', message: expect.stringMatching(expected) });
    expect(error.message).not.toContain('\n');
    expect(inspect(error, { depth: 10 })).not.toContain(WRONG);
  });
});

// These come last, and borrow the servers above because a Cassandra is slow to start.
describe('when Cassandra goes away', () => {
  const read = `const read = () => stores.registers.get('key').then(() => 'read', (error) => error.message);`;

  it('calls fail while it is frozen, and closing lets the process end', async () => {
    const body = `${read} say(await read()); await told(); say(await read()); await stores.close();`;
    using child = storesProcess('Cassandra', servers.env, body);
    expect(await child.heard()).toBe('read');
    servers.signal('cassandra', 'SIGSTOP');
    try {
      child.tell();
      expect(await child.heard()).toMatch(/^Cassandra is unavailable/);
      expect(await child.exited).toBe(0);
    } finally {
      servers.signal('cassandra', 'SIGCONT');
    }
  });

  it('calls fail until it is restarted, and then closing lets the process end', { timeout: 240_000 }, async () => {
    const body = `${read}
      say(await read());
      await told();
      say(await read());
      while ((await read()) !== 'read') await new Promise((resolve) => setTimeout(resolve, 200));
      say('back');
      await stores.close();`;
    using child = storesProcess('Cassandra', servers.env, body);
    expect(await child.heard()).toBe('read');
    await servers.run('kill', 'cassandra');
    child.tell();
    expect(await child.heard()).toMatch(/^Cassandra is unavailable/);
    expect((await refusalOf()).message).toMatch(/^Cannot connect to Cassandra at .*CASSANDRA_CONTACT_POINTS/);
    await servers.run('up', 'cassandra');
    expect(await child.heard()).toBe('back');
    expect(await child.exited).toBe(0);
  });
});
