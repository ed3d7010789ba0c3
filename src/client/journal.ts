import type { IncomingMessage } from 'node:http';
import type { ErrorBody } from '../shared/api.js';
import { SeamlineError } from '../shared/errors.js';
import { eventFromWire, selectionSearch } from '../shared/journal-wire.js';
import type {
  Journal,
  JournalBatch,
  JournalEvent,
  JournalFrame,
  JournalSelection,
  RejectsPage,
  WireBytes,
} from '../shared/journal.js';
import type { Position } from '../shared/position.js';
import { type Connection, errorOf } from './connection.js';
import { framesOf } from './frames.js';
import { parametersOf } from './query.js';

/** A server's journal: read over HTTP, and followed over a websocket that resumes where it broke. */
export class RemoteJournal implements Journal {
  constructor(private readonly connection: Connection) {}

  async end(stream: string): Promise<Position> {
    return (await this.connection.json<{ position: Position }>(['streams', stream])).position;
  }

  async *read(stream: string, selection: JournalSelection = {}): AsyncGenerator<JournalEvent> {
    const { connection } = this;
    const { signal } = selection;
    try {
      const request = { search: selectionSearch(selection), signal, patient: true };
      for await (const line of linesOf(await connection.open(['streams', stream, 'events'], request))) {
        if (signal?.aborted) return;
        const event = connection.parse<JournalEvent<WireBytes> | ErrorBody>(line);
        if ('error' in event) throw errorOf(event);
        yield eventFromWire(event);
      }
    } catch (error) {
      if (!signal?.aborted) throw error instanceof SeamlineError ? error : connection.unreachable(error);
    }
  }

  async *follow(stream: string, selection: JournalSelection = {}): AsyncGenerator<JournalEvent> {
    for await (const { events } of this.batches(stream, { ...selection, follow: true })) {
      for (const event of events) {
        if (selection.signal?.aborted) return;
        yield event;
      }
    }
  }

  async *batches(
    stream: string,
    selection: JournalSelection & { follow?: boolean } = {},
  ): AsyncGenerator<JournalBatch> {
    const rest = { ...selection, follow: selection.follow ?? false };
    const url = (): URL => this.connection.urlOf(['streams', stream, 'events'], selectionSearch(rest));
    for await (const frame of framesOf<JournalFrame>(this.connection, {
      url,
      reconnect: rest.follow,
      signal: rest.signal,
    })) {
      const events = frame.type === 'events' ? frame.events.map(eventFromWire) : [];
      rest.position = frame.position;
      if (rest.limit !== undefined) rest.limit -= events.length;
      yield { events, position: frame.position };
      if (frame.type === 'end' || rest.limit === 0) return;
    }
  }

  rejects(stream: string, page: { cursor?: string; limit?: number } = {}): Promise<RejectsPage> {
    return this.connection.json(['streams', stream, 'rejects'], { search: parametersOf(page) });
  }
}

/** Unlike readline, this splits at line feeds alone and reads no further ahead than its reader. */
async function* linesOf(response: IncomingMessage): AsyncGenerator<string> {
  let partial = '';
  for await (const text of response.setEncoding('utf8') as AsyncIterable<string>) {
    const lines = text.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop()!;
    yield* lines;
  }
  if (partial !== '') yield partial;
}
