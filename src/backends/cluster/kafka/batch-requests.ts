/** Fetch and Produce for one partition, carrying whole record batches where kafkajs would handle each record. */
import type { TopicPartition } from '../../../shared/ports/log.js';
import { Decoder, Encoder, errorFromCode, stockExchange, type Exchange } from './kafkajs-internals.js';
import type { Isolation } from './requests.js';

export interface AbortedTransaction {
  producerId: bigint;
  firstOffset: number;
}

export interface FetchResponse {
  /** What a quota asks the connection to wait. kafkajs reads it. */
  clientSideThrottleTime: number;
  lastStableOffset: number;
  aborted: AbortedTransaction[];
  /** The last batch may be cut short. */
  batches: Buffer;
}

export interface FetchOptions {
  maxBytes: number;
  waitMs: number;
  isolation: Isolation;
}

const NO_BATCHES = Buffer.alloc(0);
const ALL_IN_SYNC_REPLICAS = -1;

export function fetchBatches(at: TopicPartition, from: number, options: FetchOptions): Exchange<FetchResponse> {
  const { maxBytes, waitMs, isolation } = options;
  const { request } = stockExchange('Fetch', 11, {
    isolationLevel: isolation,
    maxWaitTime: waitMs,
    minBytes: 1,
    maxBytes,
    topics: [{ topic: at.topic, partitions: [{ partition: at.partition, fetchOffset: String(from), maxBytes }] }],
  });
  return { request, response: { decode: async (payload) => decodeFetch(payload), parse: async (decoded) => decoded } };
}

/**
 * throttle_time_ms error_code session_id [topic [partition error_code high_watermark last_stable_offset
 * log_start_offset [producer_id first_offset] preferred_read_replica records]]
 */
function decodeFetch(payload: Buffer): FetchResponse {
  const decoder = new Decoder(payload);
  const int64 = (): string => decoder.readInt64().toString();
  const checkErrorCode = (): void => {
    const code = decoder.readInt16();
    if (code !== 0) throw errorFromCode(code);
  };
  const throttleMs = decoder.readInt32();
  checkErrorCode();
  decoder.readInt32();
  const topics = decoder.readArray(() => {
    decoder.readString();
    return decoder.readArray(() => {
      decoder.readInt32();
      checkErrorCode();
      int64();
      const lastStableOffset = Number(int64());
      int64();
      const aborted = decoder.readArray(() => ({ producerId: BigInt(int64()), firstOffset: Number(int64()) }));
      decoder.readInt32();
      return { lastStableOffset, aborted, batches: decoder.readBytes() };
    });
  });
  return fetchResponse(throttleMs, topics[0]?.[0]);
}

/** A fetch that exceeds a quota is answered with no partition at all. */
export function fetchResponse(
  clientSideThrottleTime: number,
  partition?: Pick<FetchResponse, 'lastStableOffset' | 'aborted'> & { batches: Buffer | null },
): FetchResponse {
  const { lastStableOffset = 0, aborted = [], batches } = partition ?? {};
  return { clientSideThrottleTime, lastStableOffset, aborted, batches: batches ?? NO_BATCHES };
}

/** transactional_id acks timeout_ms [topic [partition records]] */
export function produceBatch(
  at: TopicPartition,
  batch: Buffer,
  { transactionalId, timeoutMs }: { transactionalId: string | null; timeoutMs: number },
): Exchange<{ topics: { partitions: { baseOffset: string }[] }[] }> {
  const encode = async (): Promise<Encoder> =>
    new Encoder()
      .writeString(transactionalId)
      .writeInt16(ALL_IN_SYNC_REPLICAS)
      .writeInt32(timeoutMs)
      .writeInt32(1)
      .writeString(at.topic)
      .writeInt32(1)
      .writeInt32(at.partition)
      .writeBytes(batch);
  const stock: ReturnType<typeof produceBatch> = stockExchange('Produce', 7, { acks: ALL_IN_SYNC_REPLICAS });
  return { request: { ...stock.request, encode }, response: stock.response };
}
