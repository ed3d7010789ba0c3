import { isDeepStrictEqual } from 'node:util';
import type { Client } from '../../client/client.js';
import type { Answer, Row } from '../../shared/api.js';
import { sleep } from '../../shared/async.js';
import { hasCode } from '../../shared/errors.js';
import type { Position } from '../../shared/position.js';
import { Appender } from './appender.js';

export interface AppendSource {
  client: Client;
  stream: string;
  /** The newest answer; undefined while there is no connection. */
  current(): Answer | undefined;
}

const TICK_MS = 200;
/** Event time is read from at most this many of each partition's newest records at a tick. */
const SAMPLED_OFFSETS = 200;

/** The rows of windows as they finish. Nothing finishes while the answer is incomplete. */
export async function* finishedRows(
  source: AppendSource,
  delayMs: number,
  signal: AbortSignal,
): AsyncGenerator<{ answer: Answer; rows: Row[] }> {
  const appender = new Appender(delayMs);
  let position: Position = {};
  let movedAt = performance.now();
  let eventTime = -Infinity;
  let taken: { answer: Answer; quiet: boolean } | undefined;

  for (; !signal.aborted; await sleep(TICK_MS, signal)) {
    const answer = source.current();
    if (!answer?.complete) {
      movedAt = performance.now();
      continue;
    }
    const moved = !isDeepStrictEqual(answer.position, position);
    if (moved) {
      eventTime = Math.max(eventTime, await latestEventTime(source, position, answer.position, signal));
      position = answer.position;
      movedAt = performance.now();
    }
    const quiet = !moved && !answer.lag && performance.now() - movedAt >= delayMs;
    if (taken?.answer === answer && taken.quiet === quiet) continue;
    taken = { answer, quiet };
    const rows = appender.take(answer, { eventTime, quiet });
    if (rows.length > 0) yield { answer, rows };
  }
}

/** Rows only tell which window event time has reached, so the journal is asked how far into it. */
async function latestEventTime(
  source: AppendSource,
  from: Position,
  until: Position,
  signal: AbortSignal,
): Promise<number> {
  const starts = Object.entries(until).map(([id, end]) => [
    id,
    Math.min(end, Math.max(from[id] ?? 0, end - SAMPLED_OFFSETS)),
  ]);
  let latest = -Infinity;
  try {
    const selection = { position: Object.fromEntries(starts), until, signal };
    for await (const event of source.client.journal.read(source.stream, selection)) {
      if (event.fields) latest = Math.max(latest, Date.parse(event.time));
    }
  } catch (error) {
    // A missed sample only delays a window.
    if (!hasCode(error, 'unavailable')) throw error;
  }
  return latest;
}
