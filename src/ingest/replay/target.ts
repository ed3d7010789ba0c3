import { sleep } from '../../shared/async.js';
import type { StreamDefinition } from '../../shared/definitions.js';
import { hasCode, SeamlineError } from '../../shared/errors.js';
import type { OpenedReplay, ReplayStanding } from '../../shared/intake.js';
import type { Log } from '../../shared/ports/log.js';
import { Commits, replaySender, type Slice } from '../send/commits.js';

const RETRY_FOR_MS = 30_000;
/** A script may start the server on the line before. */
const STARTING_MS = 5000;
const STALLED_MS = 60_000;

/** Where a stream's replays go. Every call can be repeated without harm. */
export interface Target {
  stream: StreamDefinition;
  open(id: string): Promise<OpenedReplay>;
  /** Throws `conflict`, and writes nothing, unless the stored progress is what the slice expects. */
  commit(id: string, slice: Slice): Promise<void>;
  /** Returns once what was sent is as far as this target can see it through. */
  finish(id: string): Promise<void>;
}

export function logTarget(log: Log, stream: StreamDefinition): Target {
  const { topic } = stream;
  const commits = new Commits(log);
  return {
    stream,
    async open(id) {
      await log.ensure(topic);
      return { progress: await commits.progress(replaySender(topic, id)), partitions: await log.partitionCount(topic) };
    },
    commit: async (id, slice) => void (await commits.commit(replaySender(topic, id), slice)),
    finish: () => commits.close(),
  };
}

/** The part of the client's connection that a replay uses. */
export interface Server {
  json<Body>(
    steps: string[],
    request?: { method?: 'POST'; search?: URLSearchParams; headers?: Record<string, string>; body?: Uint8Array[] },
  ): Promise<Body>;
}

export async function serverTarget(server: Server, name: string): Promise<Target> {
  const [stream, { encodeSlice }] = await Promise.all([
    persistently(() => server.json<StreamDefinition>(['streams', name, 'definition']), STARTING_MS),
    import('../send/slice-wire.js'),
  ]);
  const headers = { 'content-type': 'application/octet-stream' };
  const post = <Body>(id: string, action: string, body?: Buffer[]): Promise<Body> =>
    server.json(['streams', name, 'replays', id, action], { method: 'POST', headers, body });
  return {
    stream,
    open: (id) => post(id, 'open'),
    commit: (id, slice) => post(id, 'slices', encodeSlice(slice)),
    async finish(id) {
      const search = new URLSearchParams(await post<{ after: string }>(id, 'close'));
      await untilCounted(() => server.json(['streams', name, 'counted'], { search }));
    },
  };
}

async function untilCounted(ask: () => Promise<ReplayStanding>): Promise<void> {
  let last = { position: '', since: Date.now() };
  for (let standing = await ask(); !standing.counted; standing = await ask()) {
    const position = JSON.stringify(standing.position);
    if (position !== last.position) last = { position, since: Date.now() };
    if (Date.now() - last.since > STALLED_MS) {
      const message = 'Every row is sent and stored, but the server is not counting them. See `seamline status`.';
      throw new SeamlineError('not_counted_yet', message);
    }
  }
}

/** Outlasts a restart of the server or a change of leader. */
export async function persistently<T>(work: () => Promise<T>, forMs = RETRY_FOR_MS): Promise<T> {
  let giveUpAt: number | undefined;
  for (let pause = 100; ; pause = Math.min(pause * 2, 2000)) {
    try {
      return await work();
    } catch (error) {
      if (!hasCode(error, 'unavailable') && !hasCode(error, 'fenced')) throw error;
      if (Date.now() > (giveUpAt ??= Date.now() + forMs)) {
        throw new SeamlineError('unavailable', `${error.message} Run the replay again to send what is missing.`);
      }
      // Two replays of one file fence each other, until one of them pauses for longer.
      await sleep(pause * (0.5 + Math.random()));
    }
  }
}
