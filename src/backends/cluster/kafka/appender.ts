import { randomUUID } from 'node:crypto';
import type { Appended, Outgoing } from '../../../shared/ports/log.js';
import type { Brokers } from './brokers.js';
import { Deadline } from './deadline.js';
import { initProducerId } from './requests.js';
import { appendedTo, lanesOf, Sender, type Lane } from './sender.js';
import { TRANSACTION_TIMEOUT_MS, Transactor } from './transactor.js';

/** Well within the time for which brokers remember a producer. */
const MAX_IDLE_MS = 600_000;

/** Producers between appends. One whose append failed is never put back. */
class Spares<T> {
  private readonly spares: { spare: T; since: number }[] = [];

  take(): T | undefined {
    while (this.spares[0] && performance.now() - this.spares[0].since > MAX_IDLE_MS) this.spares.shift();
    return this.spares.pop()?.spare;
  }

  put(spare: T): void {
    this.spares.push({ spare, since: performance.now() });
  }
}

/** Each append has a producer id to itself while it lasts, so none waits for another or shares its failure. */
export class Appender {
  private readonly senders = new Spares<Sender>();
  private readonly transactors = new Spares<Transactor>();

  constructor(
    private readonly brokers: Brokers,
    private readonly namespace: string,
  ) {}

  async append(topic: string, batches: readonly Outgoing[]): Promise<Appended> {
    const deadline = new Deadline();
    const lanes = lanesOf(topic, batches);
    if (lanes.length === 0) return {};
    // A batch is all or none by itself.
    const lone = lanes.length === 1 && lanes[0]!.batches.length === 1;
    return appendedTo(topic, await (lone ? this.send(lanes, deadline) : this.transact(lanes, deadline)));
  }

  private async send(lanes: Lane[], deadline: Deadline): Promise<Map<Lane, number>> {
    const sender = this.senders.take() ?? (await this.openSender(deadline));
    const ends = await sender.send(lanes, deadline);
    this.senders.put(sender);
    return ends;
  }

  private async transact(lanes: Lane[], deadline: Deadline): Promise<Map<Lane, number>> {
    const transactor =
      this.transactors.take() ??
      (await Transactor.open(this.brokers, `${this.namespace}.append.${randomUUID()}`, deadline));
    const ends = await transactor.commit(lanes, deadline);
    if (transactor.usable) this.transactors.put(transactor);
    return ends;
  }

  private async openSender(deadline: Deadline): Promise<Sender> {
    const request = initProducerId({ transactionalId: null, transactionTimeout: TRANSACTION_TIMEOUT_MS });
    const identity = await this.brokers.retry(null, deadline, () =>
      this.brokers.withAny(deadline, (link, attempt) => link.send(request, attempt)),
    );
    return new Sender(this.brokers, identity, null);
  }
}
