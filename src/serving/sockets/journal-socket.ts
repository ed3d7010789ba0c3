import { parse } from 'node:querystring';
import { eventToWire } from '../../shared/journal-wire.js';
import type { Journal, JournalFrame } from '../../shared/journal.js';
import type { Position } from '../../shared/position.js';
import type { Logger } from '../../shared/services.js';
import { failureOf } from '../http/failures.js';
import { journalQuery, selectionOf } from '../http/journal-query.js';
import { parseWith } from '../http/requests.js';
import { startOf } from '../journal/start.js';
import { CLOSE, jsonFrame, type Peer } from './peer.js';

/** Checks a subscription to a stream's events, and gives what serves it. The journal is read only as fast as the client reads. */
export async function prepareJournalSocket(
  { journal, logger, heartbeatMs }: { journal: Journal; logger: Logger; heartbeatMs: number },
  stream: string,
  search: string,
): Promise<(peer: Peer) => Promise<void>> {
  const query = parseWith(journalQuery, parse(search), 'invalid_query');
  const selection = { ...selectionOf(query), follow: query.follow ?? true };
  const start = await startOf(journal, stream, selection);

  return async (peer) => {
    const gone = new AbortController();
    peer.onClose(() => gone.abort());
    let position: Position = start;
    const send = (frame: JournalFrame): void => peer.send(jsonFrame(frame));
    const beat = (): void => void (peer.congested || send({ type: 'heartbeat', position }));
    const heartbeats = setInterval(beat, heartbeatMs);
    beat();
    try {
      for await (const batch of journal.batches(stream, { ...selection, position: start, signal: gone.signal })) {
        position = batch.position;
        if (batch.events.length > 0) send({ type: 'events', events: batch.events.map(eventToWire), position });
        await peer.drained();
      }
      send({ type: 'end', position });
      peer.close(CLOSE.done, 'end');
    } catch (error) {
      peer.fail(failureOf(error, logger));
    } finally {
      clearInterval(heartbeats);
    }
  };
}
