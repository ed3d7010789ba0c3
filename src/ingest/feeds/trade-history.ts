import { sleep } from '../../shared/async.js';
import type { PartitionId } from '../../shared/position.js';
import { DAY_MS } from '../../shared/time/span.js';
import { type FeedTarget, persistently } from './target.js';
import { parseMessage, type Trade, tradeOf } from './trade.js';

/** Of each pair. Several replays' worth, because a replay need not come oldest first. */
const KEPT_TRADES = 100;
const OFFSETS_PER_STEP = 5000;
/** Time for the server to begin writing a post whose sender was killed. The empty post then waits for that write. */
const SETTLE_MS = 1000;

/** How far back the journal has been read in one partition. */
interface Reach {
  offset: number;
  logTime: number;
}

/** The latest trades of each pair that the stream has. The journal is the only state, so any restart finds it. */
export class TradeHistory {
  /** By pair, identities from oldest to newest. */
  private readonly latest = new Map<string, string[]>();
  private reaches: Map<PartitionId, Reach> | undefined;

  constructor(private readonly target: FeedTarget) {}

  /** How many trades like this one the stream has. Reads the journal backwards as far as it must. */
  async count(trade: Trade, signal: AbortSignal): Promise<number> {
    this.reaches ??= await this.findEnd(signal);
    // No trade is logged before it happens; a day allows for any clock.
    const earliest = Math.min(trade.time, Date.now()) - DAY_MS;
    while (this.identities(trade.pair).length < KEPT_TRADES) {
      const open = [...this.reaches].filter(([, reach]) => reach.offset > 0 && !(reach.logTime < earliest));
      if (open.length === 0) break;
      await this.stepBack(open, signal);
    }
    return this.identities(trade.pair).filter((identity) => identity === trade.identity).length;
  }

  add({ pair, identity }: Trade): void {
    const identities = this.identities(pair);
    identities.push(identity);
    // Those read from the journal came in no one order across partitions, so they go only once all are outdated.
    if (identities.length > KEPT_TRADES * (this.reaches!.size + 1)) identities.shift();
  }

  private identities(pair: string): string[] {
    if (!this.latest.has(pair)) this.latest.set(pair, []);
    return this.latest.get(pair)!;
  }

  private async findEnd(signal: AbortSignal): Promise<Map<PartitionId, Reach>> {
    const { server, stream } = this.target;
    await sleep(SETTLE_MS, signal);
    const end = await persistently(this.target, signal, async () => {
      // A post of nothing is answered with the log's end, which the archive may not have reached yet.
      const { after } = await server.post(stream, '[]', { signal });
      for await (const _ of server.journal.read(stream, { after, position: 'end', signal }));
      return server.journal.end(stream);
    });
    return new Map(Object.entries(end).map(([partition, offset]) => [partition, { offset, logTime: Infinity }]));
  }

  private async stepBack(partitions: [PartitionId, Reach][], signal: AbortSignal): Promise<void> {
    const full = new Set([...this.latest].flatMap(([pair, known]) => (known.length >= KEPT_TRADES ? pair : [])));
    for (const [partition, reach] of partitions) {
      const found = await persistently(this.target, signal, () => this.readBefore(partition, reach.offset, signal));
      signal.throwIfAborted();
      Object.assign(reach, found.reach);
      for (const [pair, identities] of found.byPair) {
        if (!full.has(pair)) this.identities(pair).unshift(...identities.slice(-KEPT_TRADES));
      }
    }
  }

  private async readBefore(
    partition: PartitionId,
    until: number,
    signal: AbortSignal,
  ): Promise<{ reach: Reach; byPair: Map<string, string[]> }> {
    const { server, stream } = this.target;
    const offset = Math.max(0, until - OFFSETS_PER_STEP);
    const byPair = new Map<string, string[]>();
    let logTime = NaN;
    const selection = { position: { [partition]: offset }, until: { [partition]: until }, signal };
    for await (const event of server.journal.read(stream, selection)) {
      // The newest, so that one record with an odd timestamp does not end the search.
      if (!(Date.parse(event.timestamp) <= logTime)) logTime = Date.parse(event.timestamp);
      const message = event.value && parseMessage(event.value.toString());
      if (!message) continue;
      const { pair, identity } = tradeOf(message);
      if (!byPair.has(pair)) byPair.set(pair, []);
      byPair.get(pair)!.push(identity);
    }
    return { reach: { offset, logTime }, byPair };
  }
}
