import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';
import { Listeners } from '../../../shared/async.js';
import type { Hints } from '../../../shared/ports/stores.js';
import type { Connections } from './connections.js';

/** Hints over a Redis channel. This process hears its own directly, so it does even while Redis is down. */
export class Channel implements Hints {
  private readonly listeners = new Listeners<string>();
  private readonly sender = randomUUID();

  constructor(
    private readonly connections: Connections,
    private readonly name: string,
  ) {}

  /** Subscribes now, and again after each reconnection. */
  async subscribe(subscriber: Redis): Promise<void> {
    subscriber.on('message', (channel: string, message: string) => {
      if (channel !== this.name || message.startsWith(this.sender)) return;
      this.listeners.emit(message.slice(this.sender.length));
    });
    subscriber.on('ready', () => void subscriber.subscribe(this.name).catch(() => {}));
    await this.connections.guard(subscriber.subscribe(this.name));
  }

  send(key: string): void {
    this.connections.main.publish(this.name, this.sender + key).catch(() => {});
    queueMicrotask(() => this.listeners.emit(key));
  }

  listen(listener: (key: string) => void): () => void {
    return this.listeners.add(listener);
  }
}
