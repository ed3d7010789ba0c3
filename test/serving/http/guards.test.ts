import { describe, expect, it } from 'vitest';
import { checkHttpSettings } from '../../../src/serving/http/settings.js';
import { openSocket } from '../../support/socket.js';
import { serveAnswers } from './harness.js';

const both = { readToken: 'look/+=', writeToken: 'change' };
const bearer = (token) => (token ? { authorization: `Bearer ${token}` } : {});

/** The statuses of a GET, a subscription and a POST. */
async function statuses(server, headers) {
  const subscribed = await openSocket(`${server.url}/views/counts`, { headers }).then(
    ({ socket }) => (socket.terminate(), 101),
    (error) => error.status,
  );
  const read = await server.ask('/views/counts', { headers });
  return [read.status, subscribed, (await server.ask('/reload', { method: 'POST', headers })).status];
}

describe('the address', () => {
  const check = (settings) => () =>
    checkHttpSettings({
      ...{ host: '0.0.0.0', port: 0, open: false, readToken: null, writeToken: null },
      ...{ allowedOrigins: [], allowedHosts: [], ...settings },
    });

  it.each([{ host: '127.0.0.1' }, { host: '::1' }, { host: 'localhost' }, { open: true }, both, { readToken: 'r' }])(
    'is accepted with %o',
    (settings) => expect(check(settings)).not.toThrow(),
  );

  it.each([
    [{}, /--open/],
    [{ host: '::' }, /--open/],
    [{ host: '' }, /--open/],
    [{ host: '127.0.0.1.example' }, /--open/],
    [{ writeToken: 'w' }, /SEAMLINE_READ_TOKEN too/],
    [{ readToken: '' }, /SEAMLINE_READ_TOKEN must be printable/],
    [{ ...both, allowedOrigins: ['app.example'] }, /not an origin/],
    [{ ...both, allowedOrigins: ['https://*.example'] }, /not an origin/],
    [{ ...both, allowedHosts: ['https://app.example'] }, /not a host name/],
  ])('is refused with %o', (settings, message) => expect(check(settings)).toThrow(message));
});

describe('tokens', () => {
  it.each([
    [both, null, [401, 401, 401]],
    [both, 'wrong', [401, 401, 401]],
    [both, both.readToken, [200, 101, 403]],
    [both, both.writeToken, [200, 101, 200]],
    [{ writeToken: 'change' }, null, [200, 101, 401]],
    [{ readToken: 'look' }, null, [401, 401, 401]],
    [{ readToken: 'look' }, 'look', [200, 101, 403]],
    [{}, null, [200, 101, 200]],
  ])('with %o, the token %s gets %j', async (settings, token, expected) => {
    await using server = await serveAnswers({ settings });
    expect(await statuses(server, bearer(token))).toEqual(expected);
    expect(server.seen.logs).toEqual([]);
  });

  it("takes a browser's token as a subprotocol, and does not send it back", async () => {
    await using server = await serveAnswers({ settings: both });
    const offer = (token) => ({ protocols: [`bearer.${Buffer.from(token).toString('base64url')}`, 'seamline'] });
    await using client = await openSocket(`${server.url}/views/counts`, offer(both.readToken));
    expect(client.socket.protocol).toBe('seamline');
    await expect(openSocket(`${server.url}/views/counts`, offer('wrong'))).rejects.toMatchObject({ status: 401 });
  });

  it('guards all data, and leaves probes and pages open', async () => {
    await using server = await serveAnswers({ settings: both, problems: () => ['Redis at 10.0.0.7 is down.'] });
    for (const path of [
      '/metrics',
      '/status',
      '/openapi.json',
      '/views',
      '/streams/a/events',
      '/counts/a',
      '/nothing',
    ]) {
      const { status, headers } = await server.ask(path);
      expect([path, status, headers['www-authenticate']]).toEqual([path, 401, 'Bearer realm="Seamline"']);
    }
    for (const path of ['/healthz', '/docs', '/docs/swagger-ui.css']) expect((await server.ask(path)).status).toBe(200);
    const probe = await server.ask('/readyz');
    expect(probe.status).toBe(503);
    expect(probe.text).not.toContain('Redis');
    const { json } = await server.ask('/readyz', { headers: bearer(both.readToken) });
    expect(json.problems).toEqual(['Redis at 10.0.0.7 is down.']);
  });
});

describe('other sites', () => {
  const settings = { allowedOrigins: ['https://App.example/'], allowedHosts: ['Totals.example'] };

  it.each([
    [{ origin: 'https://other.example' }, false],
    [{ origin: 'null' }, false],
    [{ origin: 'http://app.example' }, false],
    [{ origin: 'http://localhost:3000', host: 'localhost:8080' }, false],
    [{ origin: 'http://other.example:8080', host: 'other.example:8080' }, false],
    [{ host: 'localhost.other.example' }, false],
    [{ host: 'other.example@localhost' }, false],
    [{ origin: 'https://app.example' }, true],
    [{ origin: 'http://localhost:8080', host: 'localhost:8080' }, true],
    [{ origin: 'https://totals.example', host: 'totals.example' }, true],
    [{ host: '[::1]:8080' }, true],
  ])('with the headers %o are allowed: %s', async (headers, allowed) => {
    await using server = await serveAnswers({ settings });
    expect(await statuses(server, headers)).toEqual(allowed ? [200, 101, 200] : [403, 403, 403]);
  });

  it('get CORS headers only if allowed, on preflights and refusals too', async () => {
    await using server = await serveAnswers({ settings: { ...settings, ...both } });
    const preflight = (origin) =>
      server.ask('/reload', {
        method: 'OPTIONS',
        headers: { origin, 'access-control-request-method': 'POST', 'access-control-request-headers': 'authorization' },
      });
    const allowed = { 'access-control-allow-origin': 'https://app.example' };
    expect(await preflight('https://app.example')).toMatchObject({
      status: 204,
      headers: { ...allowed, 'access-control-allow-headers': 'authorization' },
    });
    const refused = await preflight('https://other.example');
    expect([refused.status, refused.headers['access-control-allow-origin']]).toEqual([403, undefined]);
    const withoutToken = await server.ask('/views', { headers: { origin: 'https://app.example' } });
    expect(withoutToken).toMatchObject({ status: 401, headers: allowed });
  });
});
