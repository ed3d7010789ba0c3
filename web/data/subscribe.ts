import type { Answer, Frame } from '../../src/shared/api.js';
import { Backoff } from '../../src/shared/backoff.js';
import { HeldAnswer } from './held-answer.js';
import { isRefusal, openSocket, request } from './http.js';

/** Five heartbeats: a socket that is silent for longer is dead, even if it never closed. */
const SILENCE_MS = 15_000;
const SHOW_EVERY_MS = 250;
const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 4000;

export interface Live {
  /** While reconnecting, the last one received. */
  answer: Answer | null;
  state: 'connecting' | 'live' | 'reconnecting' | 'refused';
  /** The server's words for why it will not answer. */
  refusal?: string;
}

/** Follows a query URL through any number of reconnections. Gives a function that stops. */
export function subscribe(path: string, show: (live: Live) => void): () => void {
  const orderBy = new URL(path, document.baseURI).searchParams.get('orderBy');
  const backoff = new Backoff(FIRST_RETRY_MS, LAST_RETRY_MS);
  let held: HeldAnswer | null = null;
  let socket: WebSocket | null = null;
  let stopped = false;
  let shownAt = -Infinity;
  let showTimer: number | undefined;
  /** Either the wait for the next frame or the wait before the next attempt. */
  let linkTimer: number | undefined;

  function connect(): void {
    socket = openSocket(path);
    socket.onmessage = ({ data }: MessageEvent<string>) => receive(JSON.parse(data) as Frame);
    socket.onclose = () => void reconnect();
    expectFrame();
  }

  function expectFrame(): void {
    clearTimeout(linkTimer);
    linkTimer = window.setTimeout(() => void reconnect(), SILENCE_MS);
  }

  function receive(frame: Frame): void {
    if (frame.type === 'error') return void reconnect();
    expectFrame();
    backoff.reset();
    if (frame.type === 'snapshot') held = new HeldAnswer(frame, orderBy);
    else held?.apply(frame);
    showTimer ??= window.setTimeout(showHeld, shownAt + SHOW_EVERY_MS - performance.now());
  }

  function showHeld(): void {
    showTimer = undefined;
    shownAt = performance.now();
    if (held) show({ answer: held.read(), state: 'live' });
  }

  function disconnect(): void {
    clearTimeout(linkTimer);
    clearTimeout(showTimer);
    showTimer = undefined;
    if (!socket) return;
    socket.onmessage = socket.onclose = null;
    socket.close();
  }

  async function reconnect(): Promise<void> {
    disconnect();
    const refusal = await refusalOf(path);
    if (stopped) return;
    if (refusal === null) show({ answer: held?.read() ?? null, state: 'reconnecting' });
    else show({ answer: null, state: 'refused', refusal });
    linkTimer = window.setTimeout(connect, backoff.nextMs());
  }

  connect();
  return () => {
    stopped = true;
    disconnect();
  };
}

/** A browser hides why an upgrade was refused, but the same URL tells a GET. */
async function refusalOf(path: string): Promise<string | null> {
  try {
    await (await request(path, { signal: AbortSignal.timeout(2000) })).body?.cancel();
    return null;
  } catch (error) {
    return isRefusal(error, 400, 403, 404, 413, 414, 422, 431) ? error.message : null;
  }
}
