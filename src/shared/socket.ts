import { text as textOf } from 'node:stream/consumers';
import { Listeners } from './async.js';

export interface SocketOptions {
  headers?: Record<string, string>;
  /** Sent as soon as the socket is open. */
  greeting?: readonly string[];
  /** The socket counts as dead after this long without a message. */
  silenceMs: number;
  /** Pings a quiet peer, and takes its pong as a sign of life. */
  ping?: boolean;
  maxBytes: number;
  /** Ends the iteration, without an error. */
  signal?: AbortSignal;
}

export interface SocketMessage {
  text: string;
  reply(text: string): void;
}

/** The peer answered the upgrade with an ordinary HTTP response. */
export class SocketRefused extends Error {
  constructor(
    readonly status: number,
    readonly body: string,
  ) {
    super(`it answered HTTP ${status}`);
  }
}

/** Past this many unread messages the socket is paused, and TCP holds the peer back. */
const UNREAD_MESSAGES = 64;
const HANDSHAKE_MS = 15_000;

/** The messages of one websocket connection. Throws when the connection ends, for whatever reason. */
export async function* socketMessages(url: URL, options: SocketOptions): AsyncGenerator<SocketMessage> {
  const { headers, greeting = [], silenceMs, maxBytes, signal } = options;
  const { WebSocket } = await import('ws');
  const socket = new WebSocket(url, { headers, maxPayload: maxBytes, handshakeTimeout: HANDSHAKE_MS });
  const reply = (text: string): void => socket.send(text);
  const unread: string[] = [];
  const activity = new Listeners();
  let failure: Error | undefined;
  let quietSince = performance.now();

  const heard = (): void => {
    quietSince = performance.now();
    activity.emit();
  };
  const fail = (error: Error): void => {
    failure ??= error;
    activity.emit();
  };
  socket.on('open', () => greeting.forEach(reply));
  socket.on('message', (data) => {
    if (unread.push(data.toString()) > UNREAD_MESSAGES) socket.pause();
    heard();
  });
  socket.on('pong', heard);
  socket.on('error', fail);
  socket.on('close', (code) => fail(new Error(`the connection closed with code ${code}`)));
  socket.on('unexpected-response', (_, response) => {
    textOf(response).then((body) => fail(new SocketRefused(response.statusCode ?? 0, body)), fail);
  });

  try {
    while (!signal?.aborted) {
      const text = unread.shift();
      if (text !== undefined) {
        yield { text, reply };
        quietSince = performance.now();
        continue;
      }
      if (failure) throw failure;
      const quietMs = performance.now() - quietSince;
      if (quietMs >= silenceMs) throw new Error(`nothing came for ${silenceMs / 1000} s`);
      if (options.ping && quietMs >= silenceMs / 3 && socket.readyState === WebSocket.OPEN) socket.ping();
      socket.resume();
      await activity.next(Math.min(silenceMs / 3, silenceMs - quietMs, 2 ** 30), signal);
    }
  } finally {
    socket.terminate();
  }
}
