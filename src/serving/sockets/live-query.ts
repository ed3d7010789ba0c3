import type { Answer, HeartbeatFrame } from '../../shared/api.js';
import { hasCode } from '../../shared/errors.js';
import type { Logger, Queries } from '../../shared/services.js';
import { jsonOf } from '../http/encode-answer.js';
import { failureOf } from '../http/failures.js';
import type { QueryTarget } from '../http/query-urls.js';
import { rest, type Pacer } from './pacer.js';
import { jsonFrame, textFrame, type Peer } from './peer.js';
import { same, updateBetween } from './row-diff.js';

export interface LiveQueryOptions {
  /** Asked each time, since a reload can give a route to another view. */
  target(): QueryTarget;
  queries: Queries;
  pacer: Pacer;
  logger: Logger;
  /** Called when the last subscriber has gone. */
  onEnd(): void;
}

const SNAPSHOT_START = Buffer.from('{"type":"snapshot",');
const snapshots = new WeakMap<Answer, Buffer>();

export function snapshotOf(answer: Answer): Buffer {
  let frame = snapshots.get(answer);
  if (!frame) snapshots.set(answer, (frame = textFrame(SNAPSHOT_START, jsonOf(answer).subarray(1))));
  return frame;
}

function heartbeatOf({ complete, reason, lag, position }: Answer): Buffer {
  return jsonFrame({ type: 'heartbeat', complete, reason, lag, position } satisfies HeartbeatFrame);
}

/**
 * One URL and its subscribers. Each is either in step, holding the rows of `held`, or gets nothing before a snapshot.
 * So a frame is encoded once for all, and a slow client costs no state of its own.
 */
export class LiveQuery {
  private readonly subscribers = new Set<Peer>();
  private readonly inStep = new Set<Peer>();
  private readonly joining = new Set<Peer>();
  private held: Answer | null = null;
  private watched: { view: string; stop(): void } | null = null;
  private busy = false;
  private stale = false;
  private heartbeatDue = false;

  constructor(private readonly options: LiveQueryOptions) {}

  add(peer: Peer): void {
    this.subscribers.add(peer);
    peer.onClose(() => this.remove(peer));
    this.join(peer);
  }

  /** Also asks again, since `last` and `lag` move with time alone. */
  beat(): void {
    this.heartbeatDue = true;
    this.changed();
  }

  readonly changed = (): void => {
    this.stale = true;
    if (this.busy || this.subscribers.size === 0) return;
    this.busy = true;
    this.options.pacer.add(this.refresh);
  };

  private join(peer: Peer): void {
    if (!this.subscribers.has(peer)) return;
    this.joining.add(peer);
    this.changed();
  }

  private remove(peer: Peer): void {
    if (!this.subscribers.delete(peer)) return;
    this.inStep.delete(peer);
    this.joining.delete(peer);
    if (this.subscribers.size > 0) return;
    this.watched?.stop();
    this.options.onEnd();
  }

  private readonly refresh = async (): Promise<void> => {
    if (this.subscribers.size === 0) return;
    const started = performance.now();
    this.stale = false;
    // Those who join later wait for the next answer, which is no older than any that they have seen by GET.
    const joined = [...this.joining];
    this.joining.clear();
    try {
      this.publish(await this.ask(), joined);
    } catch (error) {
      this.fail(error);
    }
    void rest(performance.now() - started).then(() => {
      this.busy = false;
      if (this.stale) this.changed();
    });
  };

  private async ask(): Promise<Answer> {
    const { queries } = this.options;
    const { view, search } = this.options.target();
    if (this.watched?.view !== view) {
      this.watched?.stop();
      this.watched = { view, stop: queries.onChange(view, this.changed) };
    }
    try {
      return await queries.answer(view, search);
    } catch (error) {
      if (!this.held || !hasCode(error, 'unavailable')) throw error;
      // The rows held are still right at their own position.
      return { ...this.held, complete: false, reason: 'store_unavailable', lag: null };
    }
  }

  private publish(answer: Answer, joined: Peer[]): void {
    const frame = this.changeTo(answer) ?? (this.heartbeatDue ? heartbeatOf(answer) : null);
    this.held = answer;
    this.heartbeatDue = false;
    if (frame) for (const peer of this.inStep) this.deliver(peer, frame);
    for (const peer of joined) {
      if (!this.subscribers.has(peer)) continue;
      this.inStep.add(peer);
      this.deliver(peer, snapshotOf(answer));
    }
  }

  private changeTo(answer: Answer): Buffer | null {
    const { held } = this;
    if (!held || held === answer || this.inStep.size === 0) return null;
    if (held.view !== answer.view || held.fingerprint !== answer.fingerprint || !same(held.columns, answer.columns)) {
      return snapshotOf(answer);
    }
    const update = updateBetween(held, answer);
    return update && jsonFrame(update);
  }

  private deliver(peer: Peer, frame: Buffer): void {
    if (!peer.congested) return peer.send(frame);
    this.inStep.delete(peer);
    void peer.drained().then(() => peer.open && this.join(peer));
  }

  private fail(error: unknown): void {
    const failure = failureOf(error, this.options.logger);
    for (const peer of this.subscribers) {
      peer.fail(failure);
      this.remove(peer);
    }
  }
}
