import { Listeners } from '../../../shared/async.js';
import type { KafkaSettings } from '../settings.js';
import type { Deadline } from './deadline.js';
import { NoAnswer, Unreachable } from './failures.js';
import type { Address } from './kafkajs-internals.js';
import { addressText, Link } from './link.js';

const SHARED_LINKS_PER_BROKER = 32;
/** Firewalls forget a quiet connection without telling either end. */
const MAX_IDLE_MS = 120_000;

interface Shared {
  /** The most recently used is last. */
  idle: { link: Link; since: number }[];
  busy: number;
  freed: Listeners;
}

/** Every connection of one Log. */
export class Links {
  private readonly all = new Set<Link>();
  private readonly shared = new Map<string, Shared>();
  private closed = false;

  constructor(private readonly settings: KafkaSettings) {}

  /** For requests that wait at the broker. The caller ends it. */
  dedicated(address: Address): Link {
    if (this.closed) throw new Unreachable('the client was closed');
    const link = new Link(address, this.settings, (ended) => this.all.delete(ended));
    this.all.add(link);
    return link;
  }

  /** Lends a link that nothing else is using. */
  async borrow<T>(address: Address, deadline: Deadline, work: (link: Link) => Promise<T>): Promise<T> {
    const shared = this.sharedWith(address);
    while (shared.busy >= SHARED_LINKS_PER_BROKER) {
      if (deadline.leftMs === 0) throw new NoAnswer(`${addressText(address)}: too many requests are waiting`);
      await shared.freed.next(deadline.leftMs);
    }
    const link = takeIdle(shared) ?? this.dedicated(address);
    shared.busy++;
    try {
      return await work(link);
    } finally {
      shared.busy--;
      // What ended one link has probably broken its fellows too.
      if (link.ended) for (const idle of shared.idle.splice(0)) idle.link.end();
      else shared.idle.push({ link, since: performance.now() });
      shared.freed.emit();
    }
  }

  close(): void {
    this.closed = true;
    for (const link of this.all) link.end();
  }

  private sharedWith(address: Address): Shared {
    const key = addressText(address);
    const shared = this.shared.get(key) ?? { idle: [], busy: 0, freed: new Listeners() };
    this.shared.set(key, shared);
    return shared;
  }
}

function takeIdle({ idle }: Shared): Link | null {
  while (idle[0] && performance.now() - idle[0].since > MAX_IDLE_MS) idle.shift()?.link.end();
  for (let last = idle.pop(); last; last = idle.pop()) if (!last.link.ended) return last.link;
  return null;
}
