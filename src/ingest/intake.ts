import { nextTurn } from '../shared/async.js';
import { loadDecoder, type Decoder } from '../shared/decode/index.js';
import type { Decoding, StreamDefinition } from '../shared/definitions.js';
import { hasCode, SeamlineError } from '../shared/errors.js';
import type { Intake, Posted, PostOptions } from '../shared/intake.js';
import type { Appended, Log } from '../shared/ports/log.js';
import { postOnce } from './post/idempotency.js';
import { refusal, splitBody } from './post/split-body.js';
import { Batcher } from './send/batcher.js';
import { Commits, replaySender } from './send/commits.js';
import { describeReject, keyOf } from './send/record-check.js';
import { decodeSlice } from './send/slice-wire.js';

/** A large body must not hold up queries and websockets. */
const RECORDS_PER_TURN = 5000;

export function createIntake(log: Log): Intake {
  const commits = new Commits(log);
  const appending = new Set<Promise<unknown>>();
  const decoders = new WeakMap<Decoding, Decoder>();

  async function post(stream: StreamDefinition, body: Buffer, options: PostOptions): Promise<Posted> {
    const decoder = decoders.get(stream.decoding) ?? (await loadDecoder(stream.decoding));
    decoders.set(stream.decoding, decoder);
    const batcher = new Batcher(await log.partitionCount(stream.topic));
    batcher.begin(body.length);
    const key = options.key === undefined ? null : Buffer.from(options.key);
    const timestamp = Date.now();
    let accepted = 0;
    for (const { value, place } of await splitBody(stream, body, options.contentType)) {
      const decoded = decoder.decode({ key, value, timestamp });
      if (decoded.kind === 'reject') throw refusal(place(), describeReject(decoded));
      if (decoded.kind === 'ignored') continue;
      batcher.add(key ?? keyOf(stream, decoded), value, 0, value.length);
      if (++accepted % RECORDS_PER_TURN === 0) await nextTurn();
    }
    const { topic } = stream;
    const batches = batcher.finish();
    if (options.idempotencyKey !== undefined) {
      return tracked(postOnce(commits, options.idempotencyKey, { topic, body, options, accepted, batches }));
    }
    return { accepted, appended: accepted === 0 ? await barrier(topic) : await tracked(log.append(topic, batches)) };
  }

  function tracked<T>(write: Promise<T>): Promise<T> {
    appending.add(write);
    return write.finally(() => appending.delete(write));
  }

  /** A body of no records gets an `after` that covers all that was written, or being written here, before it. */
  async function barrier(topic: string): Promise<Appended> {
    await Promise.allSettled(appending);
    return commits.ends(topic);
  }

  return {
    post: (stream, body, options) => post(stream, body, options).catch(askToRetryIfFenced),
    openReplay: async ({ topic }, id) => ({
      progress: await commits.progress(replaySender(topic, id)),
      partitions: await log.partitionCount(topic),
    }),
    commitSlice: async ({ topic }, id, body) => {
      const slice = decodeSlice(body, await log.partitionCount(topic));
      await commits.commit(replaySender(topic, id), slice).catch(askToRetryIfFenced);
    },
    closeReplay: async ({ topic }, id) => {
      await commits.release(replaySender(topic, id));
      return commits.ends(topic);
    },
    close: () => commits.close(),
  };
}

function askToRetryIfFenced(error: unknown): never {
  if (!hasCode(error, 'fenced')) throw error;
  throw new SeamlineError('unavailable', 'Another process is handling the same request. Try again.', { cause: error });
}
