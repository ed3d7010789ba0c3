/**
 * Metadata and Fetch in the first versions that know topic ids, which kafkajs lacks. They are "flexible": lengths are
 * varints, and each structure ends with tagged fields, as do the headers of request and response.
 */
import { fetchResponse, type FetchOptions, type FetchResponse } from './batch-requests.js';
import { Decoder, Encoder, errorFromCode, type ApiVersion, type Exchange } from './kafkajs-internals.js';

/** Kafka has it from 3.1. */
export const FETCH_BY_ID: ApiVersion = { apiKey: 1, apiVersion: 13 };
const METADATA_WITH_IDS: ApiVersion = { apiKey: 3, apiVersion: 10 };

const ID_BYTES = 16;
const NO_ID = Buffer.alloc(ID_BYTES);
const NO_TAGS = 0;
/** An array's length is written plus one. */
const EMPTY = 1;
const ONE_ITEM = 2;
const UNSET = -1;
/** UNKNOWN_TOPIC_ID and INCONSISTENT_TOPIC_ID. */
const GONE_CODES = [100, 103];

function flexible<Response>(
  api: ApiVersion,
  write: (encoder: Encoder) => Encoder,
  read: (decoder: Decoder) => Response,
): Exchange<Response> {
  const encode = async (): Promise<Encoder> => write(new Encoder().writeInt8(NO_TAGS)).writeInt8(NO_TAGS);
  async function decode(payload: Buffer): Promise<Response> {
    const decoder = new Decoder(payload);
    skipTags(decoder);
    return read(decoder);
  }
  return { request: { ...api, encode }, response: { decode, parse: async (decoded) => decoded } };
}

// kafkajs's own readers of tagged fields and of compact bytes are each off by one.
function skipTags(decoder: Decoder): void {
  for (let left = decoder.readUVarInt(); left > 0; left--) {
    decoder.readUVarInt();
    decoder.readBytes(decoder.readUVarInt());
  }
}

function readStructures<T>(decoder: Decoder, read: () => T): T[] {
  return Array.from({ length: decoder.readUVarInt() - 1 }, () => {
    const structure = read();
    skipTags(decoder);
    return structure;
  });
}

function checkErrorCode(decoder: Decoder): void {
  const code = decoder.readInt16();
  if (GONE_CODES.includes(code)) throw new Error('the topic has been deleted');
  if (code !== 0) throw errorFromCode(code);
}

/**
 * The id as Kafka's tools print it. Null where the cluster has given the topic none.
 *
 * Request:  [topic_id name] allow_auto_topic_creation include_cluster_operations include_topic_operations
 * Response: throttle_time_ms [node_id host port rack] cluster_id controller_id [error_code name topic_id …]
 */
export function describeTopicId(topic: string): Exchange<string | null> {
  return flexible(
    METADATA_WITH_IDS,
    (encoder) => {
      encoder.writeInt8(ONE_ITEM).writeBuffer(NO_ID).writeUVarIntString(topic).writeInt8(NO_TAGS);
      return encoder.writeBoolean(false).writeBoolean(false).writeBoolean(false);
    },
    (decoder) => {
      decoder.readInt32();
      const readBroker = (): unknown => [
        decoder.readInt32(),
        decoder.readUVarIntString(),
        decoder.readInt32(),
        decoder.readUVarIntString(),
      ];
      readStructures(decoder, readBroker);
      decoder.readUVarIntString();
      decoder.readInt32();
      decoder.readUVarInt();
      checkErrorCode(decoder);
      decoder.readUVarIntString();
      const id = decoder.readBytes(ID_BYTES)!;
      return id.equals(NO_ID) ? null : id.toString('base64url');
    },
  );
}

/**
 * Request:  replica_id max_wait_ms min_bytes max_bytes isolation_level session_id session_epoch [topic_id [partition
 *           current_leader_epoch fetch_offset last_fetched_epoch log_start_offset max_bytes]] [forgotten] rack_id
 * Response: throttle_time_ms error_code session_id [topic_id [partition error_code high_watermark last_stable_offset
 *           log_start_offset [producer_id first_offset] preferred_read_replica records]]
 */
export function fetchBatchesById(
  { topicId, partition }: { topicId: string; partition: number },
  from: number,
  { maxBytes, waitMs, isolation }: FetchOptions,
): Exchange<FetchResponse> {
  function write(encoder: Encoder): Encoder {
    encoder.writeInt32(UNSET).writeInt32(waitMs).writeInt32(1).writeInt32(maxBytes).writeInt8(isolation);
    encoder.writeInt32(0).writeInt32(UNSET);
    encoder.writeInt8(ONE_ITEM).writeBuffer(Buffer.from(topicId, 'base64url'));
    encoder.writeInt8(ONE_ITEM).writeInt32(partition).writeInt32(UNSET).writeInt64(String(from));
    encoder.writeInt32(UNSET).writeInt64(String(UNSET)).writeInt32(maxBytes).writeInt8(NO_TAGS).writeInt8(NO_TAGS);
    return encoder.writeInt8(EMPTY).writeUVarIntString('');
  }
  return flexible(FETCH_BY_ID, write, decodeFetch);
}

function decodeFetch(decoder: Decoder): FetchResponse {
  const int64 = (): string => decoder.readInt64().toString();
  const throttleMs = decoder.readInt32();
  checkErrorCode(decoder);
  decoder.readInt32();
  const topics = readStructures(decoder, () => {
    decoder.readBytes(ID_BYTES);
    return readStructures(decoder, () => {
      decoder.readInt32();
      checkErrorCode(decoder);
      int64();
      const lastStableOffset = Number(int64());
      int64();
      const aborted = readStructures(decoder, () => ({ producerId: BigInt(int64()), firstOffset: Number(int64()) }));
      decoder.readInt32();
      return { lastStableOffset, aborted, batches: decoder.readBytes(decoder.readUVarInt() - 1) };
    });
  });
  return fetchResponse(throttleMs, topics[0]?.[0]);
}
