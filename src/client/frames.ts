import type { ErrorFrame } from '../shared/api.js';
import { sleep } from '../shared/async.js';
import { Backoff } from '../shared/backoff.js';
import { type ErrorCode, SeamlineError } from '../shared/errors.js';
import { socketMessages, SocketRefused } from '../shared/socket.js';
import { type Connection, errorOf } from './connection.js';

export interface FrameSource {
  /** Asked before each connection, so that it can resume. */
  url(): URL;
  reconnect: boolean;
  signal?: AbortSignal;
  onDisconnect?(error: SeamlineError): void;
}

/** The server sends a heartbeat every few seconds. */
const SILENCE_MS = 20_000;
const FRAME_BYTES = 500 * 1024 * 1024;
const PASSING: readonly ErrorCode[] = ['unavailable', 'not_counted_yet', 'internal'];

/** A websocket's frames. Once one has come, a broken connection is made again for as long as it takes. */
export async function* framesOf<Frame extends { type: string }>(
  connection: Connection,
  source: FrameSource,
): AsyncGenerator<Exclude<Frame, ErrorFrame>> {
  const { signal } = source;
  const options = { headers: connection.headers, silenceMs: SILENCE_MS, maxBytes: FRAME_BYTES, signal };
  const backoff = new Backoff(100, 3000);
  let state: 'new' | 'connected' | 'reconnecting' = 'new';

  while (!signal?.aborted) {
    try {
      for await (const { text } of socketMessages(source.url(), options)) {
        const frame = connection.parse<Frame>(text);
        if (frame.type === 'error') throw errorOf(frame as Frame & ErrorFrame);
        state = 'connected';
        backoff.reset();
        yield frame as Exclude<Frame, ErrorFrame>;
      }
    } catch (cause) {
      const error = explain(connection, cause);
      if (state === 'new' || !source.reconnect || !PASSING.includes(error.code)) throw error;
      if (state === 'connected') source.onDisconnect?.(error);
      state = 'reconnecting';
      await sleep(backoff.nextMs(), signal);
    }
  }
}

function explain(connection: Connection, cause: unknown): SeamlineError {
  if (cause instanceof SeamlineError) return cause;
  return cause instanceof SocketRefused ? connection.refusal(cause.status, cause.body) : connection.unreachable(cause);
}
