import type { Brokers } from './brokers.js';
import { CALL_MS, Deadline } from './deadline.js';
import { isRefusal, NoAnswer } from './failures.js';
import type { Address, Exchange } from './kafkajs-internals.js';
import { addPartitionsToTxn, byTopic, endTxn, initProducerId, type ProducerIdentity } from './requests.js';
import { Sender, type Lane } from './sender.js';

/** A killed process's transaction holds readers back until Kafka aborts it, so this is as short as a call allows. */
export const TRANSACTION_TIMEOUT_MS = CALL_MS;
const ABORT_MS = 1500;

/** A later producer has taken the transactional id. */
export class Superseded extends Error {}

/** Asks the coordinator of one transactional id, wherever it moves. */
class Coordinator {
  /** Whether a request went unanswered, and so might still arrive, in the middle of a later transaction. */
  strayRequest = false;
  private address: Address | null = null;

  constructor(
    private readonly brokers: Brokers,
    readonly transactionalId: string,
  ) {}

  ask<Response>(exchange: Exchange<Response>, deadline: Deadline): Promise<Response> {
    return this.brokers.retry(null, deadline, async () => {
      this.address ??= await this.brokers.coordinator('transaction', this.transactionalId, deadline);
      return this.brokers.links
        .borrow(this.address, deadline, async (link) => {
          await link.open(deadline);
          return link.send(exchange, deadline).catch((error: unknown) => {
            this.strayRequest ||= error instanceof NoAnswer;
            throw error;
          });
        })
        .catch((error: unknown) => {
          if (!isRefusal(error, 'CONCURRENT_TRANSACTIONS')) this.address = null;
          throw error;
        });
    });
  }
}

/** One epoch of a transactional id. */
export class Transactor {
  private readonly sender: Sender;
  private failed = false;

  private constructor(
    private readonly brokers: Brokers,
    private readonly coordinator: Coordinator,
    private readonly identity: ProducerIdentity,
  ) {
    this.sender = new Sender(brokers, identity, coordinator.transactionalId);
  }

  /** Returns once every earlier epoch is fenced, and the markers of its last transaction are in the log. */
  static async open(brokers: Brokers, transactionalId: string, deadline: Deadline): Promise<Transactor> {
    const coordinator = new Coordinator(brokers, transactionalId);
    const request = initProducerId({ transactionalId, transactionTimeout: TRANSACTION_TIMEOUT_MS });
    const { producerId, producerEpoch } = await coordinator.ask(request, deadline);
    // A stray request for an epoch can only fence this one, which is safe.
    coordinator.strayRequest = false;
    return new Transactor(brokers, coordinator, { producerId, producerEpoch });
  }

  get usable(): boolean {
    return !this.failed && !this.coordinator.strayRequest;
  }

  /** One transaction. Gives the offset after each lane's last record. */
  async commit(lanes: readonly Lane[], deadline: Deadline): Promise<Map<Lane, number>> {
    if (!this.usable) throw new NoAnswer('an earlier request failed, so the producer must be opened again');
    const transaction = { transactionalId: this.coordinator.transactionalId, ...this.identity };
    const topics = byTopic(lanes, ({ partition }) => partition);
    // The coordinator would not say which topic is missing, and asking it again would not help.
    for (const lane of lanes) await this.brokers.retry(lane.topic, deadline, () => this.brokers.leader(lane, deadline));
    const expiry = new Deadline(TRANSACTION_TIMEOUT_MS);
    try {
      await this.coordinator.ask(addPartitionsToTxn({ ...transaction, topics }), deadline);
      const ends = await this.sender.send(lanes, deadline);
      await this.coordinator.ask(endTxn({ ...transaction, transactionResult: true }), deadline);
      return ends;
    } catch (error) {
      this.failed = true;
      const abort = endTxn({ ...transaction, transactionResult: false });
      const aborted = await this.coordinator.ask(abort, new Deadline(ABORT_MS)).catch((refusal: unknown) => refusal);
      // Kafka also takes the epoch away from a transaction that ran out of time.
      const staleEpoch = [error, aborted].some((outcome) => isRefusal(outcome, 'INVALID_PRODUCER_EPOCH'));
      throw staleEpoch && expiry.leftMs > 0 ? new Superseded('another producer took its id') : error;
    }
  }
}
