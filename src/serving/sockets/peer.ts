import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import type { ErrorFrame } from '../../shared/api.js';
import { SeamlineError } from '../../shared/errors.js';
import { LIMITS } from '../../shared/limits.js';
import type { Failure } from '../http/failures.js';

/** With more than this waiting to be sent, a client is given nothing until it has caught up. */
const CONGESTED_BYTES = 256 * 1024;
const MISSED_PINGS = 2;
const CLOSE_GRACE_MS = 1500;
const FINAL_TEXT_FRAME = 0x81;

export const CLOSE = { done: 1000, goingAway: 1001, refused: 1008, failed: 1011, tryLater: 1013 } as const;

/** A whole websocket frame (RFC 6455, 5.2). A server's frames are not masked, so one serves every client. */
export function textFrame(...parts: Buffer[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (length > LIMITS.socketBacklogBytes) {
    const most = LIMITS.socketBacklogBytes;
    throw new SeamlineError('limit', `A frame may have ${most} bytes, and this one needs ${length}. Lower the limit.`);
  }
  let header: Buffer;
  if (length < 126) header = Buffer.of(FINAL_TEXT_FRAME, length);
  else if (length < 65_536) header = Buffer.of(FINAL_TEXT_FRAME, 126, length >> 8, length);
  else header = Buffer.of(FINAL_TEXT_FRAME, 127, 0, 0, 0, 0, length >> 24, length >> 16, length >> 8, length);
  return Buffer.concat([header, ...parts]);
}

export function jsonFrame(frame: object): Buffer {
  return textFrame(Buffer.from(JSON.stringify(frame)));
}

/** One websocket client. It only listens: what it sends is ignored. */
export class Peer {
  private missedPings = 0;

  constructor(
    private readonly websocket: WebSocket,
    private readonly socket: Duplex,
  ) {
    const alive = (): void => void (this.missedPings = 0);
    websocket.on('pong', alive);
    // A ping can be stuck behind a large frame that the client is still reading.
    socket.on('drain', alive);
    websocket.on('ping', (data) => this.congested || websocket.pong(data));
    // ws has already sent the close code for an oversized or malformed frame.
    websocket.on('error', () => this.dropSoon());
  }

  get open(): boolean {
    return this.websocket.readyState === this.websocket.OPEN;
  }

  get congested(): boolean {
    return this.socket.writableLength > CONGESTED_BYTES;
  }

  /** Writes past ws, which would frame the same bytes again for each client. It queues nothing, so order holds. */
  send(frame: Buffer): void {
    if (this.open) this.socket.write(frame);
  }

  /** Resolves once the client has caught up, or has gone. */
  drained(): Promise<void> {
    return new Promise((resolve) => {
      if (!this.congested || this.socket.destroyed) return resolve();
      const done = (): void => {
        this.socket.off('drain', done).off('close', done);
        resolve();
      };
      this.socket.on('drain', done).on('close', done);
    });
  }

  onClose(listener: () => void): void {
    this.websocket.once('close', listener);
  }

  ping(): void {
    if (this.missedPings++ >= MISSED_PINGS) this.websocket.terminate();
    else if (this.open) this.websocket.ping();
  }

  fail({ status, body }: Failure): void {
    this.send(jsonFrame({ type: 'error', ...body } satisfies ErrorFrame));
    if (status < 500) this.close(CLOSE.refused, body.error.code);
    else this.close(status === 503 ? CLOSE.tryLater : CLOSE.failed, body.error.code);
  }

  close(code: number, reason: string): void {
    this.websocket.close(code, reason);
    if (code === CLOSE.goingAway) this.dropSoon();
  }

  private dropSoon(): void {
    setTimeout(() => this.websocket.terminate(), CLOSE_GRACE_MS).unref();
  }
}
