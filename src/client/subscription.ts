import { isDeepStrictEqual } from 'node:util';
import type { Answer, Frame, Row, SnapshotFrame, UpdateFrame } from '../shared/api.js';
import type { SeamlineError } from '../shared/errors.js';
import { compareRows, rowId } from '../shared/row-order.js';
import type { Connection } from './connection.js';
import { framesOf } from './frames.js';

/** What a GET at this position returns, and how it differs from the answer before. */
export interface LiveAnswer extends Answer {
  /** The rows that are new or have new values: at first, all of them. */
  changed: Row[];
  /** The rows that are gone, as they last were. */
  removed: Row[];
}

export interface SubscribeOptions {
  /** Ends the iteration, without an error. */
  signal?: AbortSignal;
  /** The connection broke, and is being made again. The next answer means that it is back. */
  onDisconnect?(error: SeamlineError): void;
}

export async function* liveAnswers(
  connection: Connection,
  view: string,
  search: URLSearchParams,
  options: SubscribeOptions,
): AsyncGenerator<LiveAnswer> {
  const url = connection.urlOf(['views', view], search);
  let live: LiveAnswer | undefined;
  let held = new Map<string, Row>();

  const replace = ({ type: _type, ...answer }: SnapshotFrame): LiveAnswer => {
    const before = held;
    held = new Map(answer.rows.map((row) => [rowId(answer.columns, row), row]));
    return {
      ...answer,
      changed: [...held].filter(([id, row]) => !isDeepStrictEqual(before.get(id), row)).map(([, row]) => row),
      removed: [...before].filter(([id]) => !held.has(id)).map(([, row]) => row),
    };
  };

  const update = ({ fingerprint, columns }: Answer, { type: _type, ...frame }: UpdateFrame): LiveAnswer => {
    const removed = frame.removed.map((row) => held.get(rowId(columns, row)) ?? row);
    for (const row of frame.removed) held.delete(rowId(columns, row));
    for (const row of frame.rows) held.set(rowId(columns, row), row);
    const order = compareRows(columns, search.get('orderBy'));
    return {
      ...frame,
      view,
      fingerprint,
      columns,
      rows: [...held.values()].sort(order),
      changed: frame.rows.sort(order),
      removed,
    };
  };

  for await (const frame of framesOf<Frame>(connection, { ...options, url: () => url, reconnect: true })) {
    if (frame.type === 'snapshot') yield (live = replace(frame));
    else if (live && frame.type === 'update') yield (live = update(live, frame));
    else if (live && frame.type === 'heartbeat') {
      const { type: _type, ...standing } = frame;
      const { reason: _reason, ...answer } = live;
      if (isDeepStrictEqual({ ...answer, ...standing }, live)) continue;
      yield (live = { ...answer, ...standing, changed: [], removed: [] });
    }
  }
}
