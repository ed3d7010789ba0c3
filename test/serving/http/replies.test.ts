import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { SeamlineError } from '../../../src/shared/errors.js';
import { LIMITS } from '../../../src/shared/limits.js';
import { answerAt, serveAnswers } from './harness.js';

const post = (headers, body) => ({ method: 'POST', headers, body });
const gzip = { 'content-encoding': 'gzip' };

describe('errors', () => {
  it.each([
    ['an unknown path', '/nothing', {}, 404, 'not_found'],
    ['an unknown view', '/views/nothing', {}, 404, 'not_found'],
    ['a path out of the assets', '/assets/..%2F..%2F..%2Fpackage.json', {}, 404, 'not_found'],
    ['a GET of a POST route', '/recompute', {}, 405, 'invalid_request'],
    ["a POST to a view's route", '/counts/a', post(), 405, 'invalid_request'],
    ['broken percent-encoding', '/counts/%E0%A4', {}, 400, 'invalid_request'],
    ['an unknown format', '/views/counts?format=xml', {}, 400, 'invalid_query'],
    ['a filter that would widen a route', '/counts/a?key=b', {}, 400, 'invalid_query'],
    ['an unknown parameter', '/recompute?ful=true', post(), 400, 'invalid_query'],
    ['a flag that is neither', '/recompute?full=perhaps', post(), 400, 'invalid_query'],
    ['a body that is not JSON', '/recompute', post({}, '{'), 400, 'invalid_request'],
    ['a malformed content type', '/recompute', post({ 'content-type': 'json' }, '{}'), 415, 'invalid_request'],
    ['a body over the limit', '/reload', post({ 'content-length': LIMITS.bodyBytes + 1 }), 413, 'too_large'],
    ['a gzip bomb', '/reload', post(gzip, gzipSync(Buffer.alloc(LIMITS.bodyBytes + 1))), 413, 'too_large'],
    ['broken gzip', '/reload', post(gzip, 'plain'), 400, 'invalid_request'],
    ['oversized headers', `/views?${'a'.repeat(20_000)}`, {}, 431, 'too_large'],
  ])('have one shape for %s', async (_what, path, options, status, code) => {
    await using server = await serveAnswers();
    const reply = await server.ask(path, options);
    expect([reply.status, reply.json]).toEqual([status, { error: { code, message: expect.stringMatching(/\w/) } }]);
  });

  it('log a bug, and keep it from the client', async () => {
    await using server = await serveAnswers();
    server.set(new TypeError('a private detail'));
    const reply = await server.ask('/views/counts');
    expect([reply.status, reply.json.error.code]).toEqual([500, 'internal']);
    expect(reply.text).not.toContain('private');
    expect(server.seen.logs.join()).toContain('a private detail');
  });

  it('say when to try again', async () => {
    await using server = await serveAnswers();
    server.set(new SeamlineError('not_counted_yet', 'Not yet.'));
    expect(await server.ask('/views/counts')).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
  });
});

describe("a view's route", () => {
  it('passes its parameters on as values, whatever they hold', async () => {
    await using server = await serveAnswers();
    const value = `a/b&limit=1 +%é${'x'.repeat(500)}`;
    expect((await server.ask(`/counts/${encodeURIComponent(value)}?limit=5&format=json`)).status).toBe(200);
    expect(Object.fromEntries(new URLSearchParams(server.seen.searches[0]))).toEqual({
      limit: '5',
      'where.key': value,
    });
  });

  it('answers a client that offers an upgrade to HTTP/2', async () => {
    await using server = await serveAnswers();
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    expect((await server.ask('/counts/a', { headers })).json).toEqual(answerAt(0, []));
    expect((await server.ask('/recompute', post(headers, '{"full": 7}'))).json.error.message).toMatch(/^full/);
  });
});

describe('CSV', () => {
  it('keeps text as text and numbers as numbers, and states its standing in headers', async () => {
    await using server = await serveAnswers();
    const formulas = ['=1+1', '+1', '-1+A1', '@SUM(A1)', '\t=1', '\r=1', ' =1'];
    const plain = ['-12.5', 'a,"b"\nc', 'a;=1', 'é'];
    const totals = [...formulas, ...plain, null].map((key) => [key, -3]);
    server.set(answerAt(7, totals, { complete: false, reason: 'repairing', next: 'abc' }));
    const { text, headers } = await server.ask('/views/counts?format=csv');
    const keys = [...formulas.map((formula) => `'${formula}`), ...plain, ''];
    expect(parse(text)).toEqual([['key', 'total'], ...keys.map((key) => [key, '-3'])]);
    expect(text).toContain('"a;=1"');
    expect(headers).toMatchObject({
      'content-type': 'text/csv; charset=utf-8',
      'seamline-position': '0:7',
      'seamline-complete': 'false',
      'seamline-reason': 'repairing',
      'seamline-next': 'abc',
    });
  });

  it("has a column for each layer's share", async () => {
    await using server = await serveAnswers();
    server.set(answerAt(2, [], { rows: [{ key: 'a', total: 2, batch: null, speed: { total: 2 } }] }));
    const { text } = await server.ask('/views/counts?format=csv&layers=true');
    expect(text).toBe('key,total,batch.total,speed.total\r\na,2,,2\r\n');
  });
});

it('serves only probes and metrics without the serving role', async () => {
  await using server = await serveAnswers({ api: null });
  expect((await server.ask('/readyz')).json).toEqual({ ready: true, problems: [] });
  expect((await server.ask('/metrics')).text).toContain('seamline_ready 1');
  expect((await server.ask('/views')).json.error.message).toContain('serving role');
});

it('names the port when it is taken', async () => {
  await using server = await serveAnswers();
  const port = Number(new URL(server.url).port);
  await expect(serveAnswers({ settings: { port } })).rejects.toThrow(`port ${port} of 127.0.0.1: it is in use`);
});
