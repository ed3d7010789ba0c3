import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { clusterSettings } from '../../src/backends/cluster/settings.js';
import { checkSinks } from '../../src/backends/sinks/index.js';
import { targetOf } from '../../src/backends/sinks/targets.js';

const named = { KAFKA_BROKERS: 'a, b:1', CASSANDRA_CONTACT_POINTS: '[::1]', REDIS_URL: 'redis://r' };

function refusal(work) {
  try {
    work();
  } catch (error) {
    expect(error.code).toBe('invalid_config');
    return error.message;
  }
  throw new Error('It was accepted');
}

describe('cluster settings', () => {
  it('are absent when no server is named', () => {
    expect(clusterSettings({ KAFKA_BROKERS: ' ', CASSANDRA_DATACENTER: 'dc' })).toBeNull();
  });

  it('have defaults', () => {
    expect(clusterSettings(named)).toMatchObject({
      namespace: 'seamline',
      kafka: { brokers: ['a:9092', 'b:1'], partitions: 4, replication: null, sasl: null, tls: null },
      cassandra: { contactPoints: ['[::1]:9042'], datacenter: 'datacenter1', credentials: null, tls: null },
      redis: { host: 'r', port: 6379, db: 0, username: null, password: null, tls: null },
    });
  });

  it('read credentials and TLS', () => {
    const settings = clusterSettings({
      ...named,
      REDIS_URL: 'rediss://me:p%40ss@[::1]:7000/3',
      KAFKA_USERNAME: 'me',
      KAFKA_PASSWORD: ' spaced ',
      KAFKA_SASL_MECHANISM: 'SCRAM-SHA-512',
      CASSANDRA_TLS: 'true',
    });
    expect(settings.redis).toEqual({ host: '::1', port: 7000, db: 3, username: 'me', password: 'p@ss', tls: {} });
    expect(settings.kafka.sasl).toEqual({ mechanism: 'scram-sha-512', username: 'me', password: ' spaced ' });
    expect(settings.cassandra.tls).toEqual({});
  });

  it.each([
    [{ REDIS_URL: '' }, /^REDIS_URL must be set too/],
    [{ KAFKA_BROKERS: 'a,me:hunter2@b' }, /Entry 2 of KAFKA_BROKERS/],
    [{ CASSANDRA_CONTACT_POINTS: 'a:65536' }, /CASSANDRA_CONTACT_POINTS/],
    [{ REDIS_URL: 'http://:hunter2@r' }, /REDIS_URL/],
    [{ REDIS_URL: 'redis://:hunter2%@r' }, /Percent-encode/],
    [{ REDIS_URL: 'redis://:hunter2#@r' }, /Percent-encode/],
    [{ REDIS_URL: 'rediss://:hunter2@r', REDIS_TLS: 'false' }, /REDIS_TLS is off/],
    [{ SEAMLINE_NAMESPACE: 'a"; DROP' }, /SEAMLINE_NAMESPACE/],
    [{ SEAMLINE_NAMESPACE: 'system_auth' }, /SEAMLINE_NAMESPACE/],
    [{ KAFKA_PASSWORD: 'hunter2' }, /both KAFKA_USERNAME and KAFKA_PASSWORD/],
    [{ KAFKA_SASL_MECHANISM: 'plain' }, /KAFKA_USERNAME/],
    [{ KAFKA_SASL_MECHANISM: 'gssapi' }, /scram-sha-256/],
    [{ KAFKA_PARTITIONS: '1.5' }, /whole number/],
    [{ KAFKA_TLS_KEY_FILE: '-----BEGIN hunter2' }, /KAFKA_TLS_KEY_FILE must name a readable file/],
    [{ CASSANDRA_TLS_CA_FILE: join(import.meta.dirname, '../../package.json') }, /not in PEM format/],
  ])('refuse %j, and repeat no secret', (env, expected) => {
    const message = refusal(() => clusterSettings({ ...named, ...env }));
    expect(message).toMatch(expected);
    expect(message).not.toContain('hunter2');
  });
});

describe("a sink's servers", () => {
  const table = { name: 's', view: 'v', kind: 'cassandra', table: 't', keyspace: null, contactPoints: null };
  const topic = { name: 's', view: 'v', kind: 'kafka', topic: 't', brokers: null };

  it('must be named on the embedded back end', () => {
    expect(refusal(() => checkSinks({ sinks: [table] }, null, {}))).toMatch(/sink s .*Add contactPoints/);
    expect(refusal(() => checkSinks({ sinks: [topic] }, null, {}))).toMatch(/sink s .*Add brokers/);
  });

  it("are never sent the cluster's passwords", () => {
    const env = { ...named, KAFKA_USERNAME: 'u', KAFKA_PASSWORD: 'p' };
    const own = { ...topic, brokers: ['other'] };
    expect(targetOf(topic, clusterSettings(env), env).kafka.sasl.password).toBe('p');
    expect(targetOf(own, clusterSettings(env), env).kafka).toMatchObject({ brokers: ['other:9092'], sasl: null });
    expect(targetOf(own, null, { SINK_KAFKA_USERNAME: 'u', SINK_KAFKA_PASSWORD: 'q' }).kafka.sasl.password).toBe('q');
  });

  it("cannot be used to write over Seamline's own tables", () => {
    const sinks = [{ ...table, table: 'chunks' }];
    expect(refusal(() => checkSinks({ sinks }, clusterSettings(named), {}))).toMatch(/Seamline's own/);
  });
});
