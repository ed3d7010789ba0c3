import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { compareRows, rowId } from '../../src/shared/row-order.js';

/** Opens a websocket on an http URL and keeps its frames. A refusal rejects with the reply's `status` and `code`. */
export async function openSocket(url, { protocols = [], ...options } = {}) {
  const socket = new WebSocket(url.replace(/^http/, 'ws'), protocols, options);
  const frames = [];
  socket.on('message', (data) => frames.push(JSON.parse(data)));
  const closed = new Promise((resolve) => socket.on('close', resolve));
  const refused = once(socket, 'unexpected-response').then(async ([, response]) => {
    const { error } = JSON.parse(await text(response));
    throw Object.assign(new Error(error.message), { status: response.statusCode, code: error.code });
  });
  await Promise.race([once(socket, 'open'), refused]);
  return { socket, frames, closed, [Symbol.asyncDispose]: async () => socket.terminate() };
}

/** What a client holds after each frame, in the shape of a GET's answer. */
export function statesOf(frames, orderBy = null) {
  let held;
  return frames.map(({ type, removed, ...frame }) => {
    if (type === 'snapshot') return (held = frame);
    const { view, fingerprint, columns } = held;
    if (type === 'heartbeat') {
      const { reason: _gone, ...kept } = held;
      return (held = { ...kept, ...frame });
    }
    const rows = new Map([...held.rows, ...frame.rows].map((row) => [rowId(columns, row), row]));
    for (const row of removed) rows.delete(rowId(columns, row));
    return (held = {
      view,
      fingerprint,
      columns,
      ...frame,
      rows: [...rows.values()].sort(compareRows(columns, orderBy)),
    });
  });
}
