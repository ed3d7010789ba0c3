import { sleep } from '../../src/shared/async.js';
import { openSocket, statesOf } from '../support/socket.js';
import { STREAMS } from './workload.js';

/** A query that takes longer than this has hung. */
const QUERY_MS = 5000;

/** Asks every serving process for every view, by GET and by websocket, and hands all answers to the ledger. */
export function runWatchers({ serving, ledger, complain, figures }, signal) {
  const recorder = (source, stream) => (answer) => ledger.answered(stream, answer, source);

  async function poll(member, stream) {
    const { changes } = member;
    const record = recorder(`GET ${stream} from ${member.name} (${changes})`, stream);
    for (let n = 0; member.changes === changes && !signal.aborted; n++) {
      const startedAt = performance.now();
      try {
        const { status, body } = await member.request(`/views/${stream}?layers=${n % 2 === 0}`, {
          timeoutMs: QUERY_MS,
        });
        if (status === 200) record(body);
        else if (status !== 503) complain(`${member.name} answered a query with ${status}: ${JSON.stringify(body)}`);
        figures[status === 200 ? 'answers' : 'refusals']++;
      } catch (error) {
        if (member.changes === changes) complain(`A query to ${member.name} got no answer: ${error.message}`);
      }
      if (member.changes !== changes) return;
      figures.slowestQueryMs = Math.max(figures.slowestQueryMs, Math.round(performance.now() - startedAt));
      await sleep(stream === 'orders' ? 100 : 400, signal);
    }
  }

  async function subscribe(member, stream) {
    const { changes } = member;
    const opened = await openSocket(`${member.url}/views/${stream}`, { handshakeTimeout: QUERY_MS }).catch(() => null);
    if (!opened) return;
    const { socket, frames, closed } = opened;
    const record = recorder(`The ${stream} websocket of ${member.name} (${changes})`, stream);
    let held = [];
    const apply = () => {
      const fresh = frames.splice(0).filter(({ type }) => type !== 'error');
      const states = statesOf([...held, ...fresh]).slice(held.length);
      states.forEach(record);
      figures.frames += states.length;
      if (states.length > 0) held = [{ ...states.at(-1), type: 'snapshot' }];
    };
    const end = () => socket.terminate();
    socket.on('message', apply).on('error', end);
    signal.addEventListener('abort', end);
    if (signal.aborted) end();
    await closed;
    signal.removeEventListener('abort', end);
    apply();
  }

  const keepOn = async (watch, member, stream) => {
    while (!signal.aborted) {
      if (member.state === 'up') await watch(member, stream);
      await sleep(200, signal);
    }
  };
  return Promise.all(
    serving.flatMap((member) =>
      STREAMS.flatMap((stream) => [poll, subscribe].map((watch) => keepOn(watch, member, stream))),
    ),
  );
}
