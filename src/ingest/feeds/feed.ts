import { sleep } from '../../shared/async.js';
import { Backoff } from '../../shared/backoff.js';
import { messageOf, SeamlineError } from '../../shared/errors.js';
import { LIMITS } from '../../shared/limits.js';
import { type SocketMessage, socketMessages, type SocketOptions, SocketRefused } from '../../shared/socket.js';
import { type FeedCounts, type FeedRecord, Outbox } from './outbox.js';
import type { FeedTarget } from './target.js';

/** A websocket service, and how to talk to it. */
export interface FeedSource {
  url: URL;
  socket: Pick<SocketOptions, 'headers' | 'greeting' | 'silenceMs' | 'ping'>;
  /** The least wait before connecting again. */
  reconnectMs: number;
  /** A reader for one connection. It throws a SeamlineError to end the feed, and any other to connect again. */
  converse(): (message: SocketMessage) => FeedRecord[];
}

/** The source says that it is being asked too often. */
export class RateLimited extends Error {}

/** In characters: what may wait in memory while the server is down. */
const BUFFER_LENGTH = 64 * 1024 * 1024;
const DRAIN_MS = 7000;
const LONGEST_WAIT_MS = 60_000;
/** After a connection that lasted this long, waits begin short again. */
const STEADY_MS = 30_000;

/** Brings a source's records into a stream until `stopping` aborts, and then sends what it still holds. */
export async function runFeed(
  source: FeedSource,
  target: FeedTarget,
  stopping: AbortSignal,
  bufferLength: number = BUFFER_LENGTH,
): Promise<FeedCounts> {
  const outbox = new Outbox(target, bufferLength);
  const ended = new AbortController();
  const abandon = new AbortController();
  const delivering = outbox.deliver(abandon.signal);
  delivering.catch(() => ended.abort());
  try {
    await listen(source, outbox, target, AbortSignal.any([stopping, ended.signal]));
  } finally {
    outbox.close();
    const timer = setTimeout(() => abandon.abort(), DRAIN_MS);
    await delivering.finally(() => clearTimeout(timer));
  }
  return outbox.counts;
}

async function listen(source: FeedSource, outbox: Outbox, { report }: FeedTarget, signal: AbortSignal): Promise<void> {
  // The rest of a URL may hold a key.
  const { host } = source.url;
  const backoff = new Backoff(source.reconnectMs, LONGEST_WAIT_MS);
  while (!signal.aborted) {
    const began = performance.now();
    try {
      report(`Connecting to ${host}.`);
      const read = source.converse();
      for await (const message of socketMessages(source.url, {
        ...source.socket,
        maxBytes: LIMITS.bodyBytes,
        signal,
      })) {
        for (const record of read(message)) outbox.add(record);
      }
    } catch (error) {
      if (error instanceof SeamlineError) throw error;
      const status = error instanceof SocketRefused ? error.status : null;
      if (status === 401 || status === 403) {
        throw new SeamlineError('unauthorized', `${host} refused the connection with HTTP ${status}. Check the key.`);
      }
      if (performance.now() - began > STEADY_MS) backoff.reset();
      const waitMs = backoff.nextMs() * (status === 429 || error instanceof RateLimited ? 2 : 1);
      const why = messageOf(error) || (error as NodeJS.ErrnoException).code;
      report(`No connection to ${host}: ${why}. Trying again in ${Math.round(waitMs / 1000)} s.`);
      await sleep(waitMs, signal);
    }
  }
}
