// The real server over answers that a test sets by hand.
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { startHttp } from '../../../src/serving/http/server.js';
import { createTelemetry } from '../../../src/serving/telemetry.js';
import { Listeners } from '../../../src/shared/async.js';
import { SeamlineError } from '../../../src/shared/errors.js';

export const COLUMNS = [
  { name: 'key', type: 'text', role: 'dimension' },
  { name: 'total', type: 'count', role: 'measure' },
];

/** `totals` is a list of [key, total]. */
export function answerAt(offset, totals, more = {}) {
  const rows = totals.map(([key, total]) => ({ key, total }));
  const total = rows.reduce((sum, row) => sum + row.total, 0);
  const standing = { complete: true, lag: 0, position: { 0: offset }, batch: null };
  return { view: 'counts', fingerprint: 'first', columns: COLUMNS, rows, totals: { total }, ...standing, ...more };
}

export async function serveAnswers({ settings = {}, api = {}, problems = () => [] } = {}) {
  const [changes, reloads] = [new Listeners(), new Listeners()];
  const seen = { searches: [], logs: [], listeners: 0 };
  let answer = answerAt(0, []);
  let route = '/counts/:key';
  const log = (facts, message) => seen.logs.push(JSON.stringify([facts, message]));
  const server = await startHttp({
    settings: {
      ...{ host: '127.0.0.1', port: 0, open: false, readToken: null, writeToken: null },
      ...{ allowedOrigins: [], allowedHosts: [], ...settings },
    },
    logger: { debug: log, info: log, warn: log, error: log },
    problems,
    metrics: createTelemetry(),
    api: api && {
      catalog: {
        definitions: () => ({ streams: [], views: [{ route, definition: { name: 'counts' } }] }),
        onChange: (listener) => reloads.add(listener),
      },
      queries: {
        views: () => [],
        async answer(view, search) {
          seen.searches.push(search);
          if (view !== 'counts') throw new SeamlineError('not_found', `There is no view ${view}.`);
          if (answer instanceof Error) throw answer;
          return answer;
        },
        onChange(_view, listener) {
          const stop = changes.add(listener);
          seen.listeners++;
          return () => (seen.listeners--, stop());
        },
      },
      operations: { reload: async () => ({ revision: 1, changed: false }), status: async () => null },
      ...api,
    },
  });
  return {
    ...server,
    seen,
    set(next) {
      answer = next;
      changes.emit();
    },
    moveRoute(next) {
      route = next;
      reloads.emit();
    },
    /** Unlike fetch, it sends the path and the headers exactly as given. */
    ask: (path, { body, ...options } = {}) =>
      new Promise((resolve, reject) => {
        request(server.url, { path, agent: false, ...options }, async (response) => {
          const reply = await text(response);
          const json = response.headers['content-type']?.startsWith('application/json') && reply && JSON.parse(reply);
          resolve({ status: response.statusCode, headers: response.headers, text: reply, json });
        })
          .on('error', reject)
          .end(body);
      }),
    [Symbol.asyncDispose]: () => server.close(),
  };
}
