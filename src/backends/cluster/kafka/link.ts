import type { Socket } from 'node:net';
import { messageOf } from '../../../shared/errors.js';
import type { KafkaSettings } from '../settings.js';
import type { Deadline } from './deadline.js';
import { isRefusal, NoAnswer } from './failures.js';
import {
  createConnection,
  type Address,
  type ApiVersion,
  type Connection,
  type Exchange,
} from './kafkajs-internals.js';

export function addressText({ host, port }: Address): string {
  return `${host}:${port}`;
}

/**
 * A connection to one broker, for one request at a time: a broker answers a connection's requests in turn, so
 * sharing one would put them behind each other. It opens on first use. Once it has ended, every request fails.
 */
export class Link {
  private readonly connection: Connection;
  private socket: Socket | null = null;
  private ending: NoAnswer | null = null;
  private interrupt: ((ending: NoAnswer) => void) | null = null;

  constructor(
    readonly address: Address,
    settings: KafkaSettings,
    private readonly onEnd: (link: Link) => void,
  ) {
    this.connection = createConnection(address, settings, (socket) => {
      this.socket = socket;
      if (this.ending) return void socket.destroy(this.ending);
      socket.setNoDelay(true);
      socket.on('error', (error: NodeJS.ErrnoException) => this.end(error.message || (error.code ?? 'failed')));
      socket.on('end', () => this.end('the broker closed the connection'));
    });
  }

  get ended(): boolean {
    return this.ending !== null;
  }

  async open(deadline: Deadline): Promise<void> {
    if (this.socket) return;
    try {
      await this.guard(deadline, () => this.connection.open());
    } catch (error) {
      throw this.end(messageOf(error));
    }
  }

  /** Once it is open. */
  supports(api: ApiVersion): boolean {
    return this.connection.supports(api);
  }

  /** Throws the broker's refusal, which leaves the link usable, or else NoAnswer. */
  async send<Response>(exchange: Exchange<Response>, deadline: Deadline): Promise<Response> {
    await this.open(deadline);
    try {
      return await this.guard(deadline, () => this.connection.send(exchange));
    } catch (error) {
      throw isRefusal(error) ? error : this.end(messageOf(error));
    }
  }

  /** Gives the first reason for which it ended. */
  end(reason = 'the connection was closed'): NoAnswer {
    if (this.ending) return this.ending;
    this.ending = new NoAnswer(`${addressText(this.address)}: ${reason}`);
    this.interrupt?.(this.ending);
    // With an error, so that kafkajs clears its timers.
    this.socket?.destroy(this.ending);
    this.onEnd(this);
    return this.ending;
  }

  private async guard<T>(deadline: Deadline, work: () => Promise<T>): Promise<T> {
    if (this.ending) throw this.ending;
    const timer = setTimeout(() => this.end('no answer in time'), deadline.leftMs);
    try {
      return await new Promise<T>((resolve, reject) => {
        this.interrupt = reject;
        work().then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      this.interrupt = null;
    }
  }
}
