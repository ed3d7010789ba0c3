/**
 * The only file that reaches into kafkajs, whose version is pinned. Its consumer and producer make an object per
 * record, and can lose or double records, so Seamline uses the layer below them: connections, SASL and the protocol's
 * requests. Every override is on an object made here, so an application's own kafkajs is untouched.
 */
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { KafkaSettings } from '../settings.js';
import { openSocket, type SocketOptions } from './socket.js';

export interface Encoder {
  readonly buffer: Buffer;
  writeBoolean(value: boolean): Encoder;
  writeInt8(value: number): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeInt64(value: string): Encoder;
  writeString(value: string | null): Encoder;
  writeUVarIntString(value: string): Encoder;
  /** With no length before it. */
  writeBuffer(value: Buffer): Encoder;
  writeBytes(value: Buffer | null): Encoder;
  writeArray(values: readonly (Encoder | number | string)[]): Encoder;
}

export interface Decoder {
  readInt16(): number;
  readInt32(): number;
  readInt64(): { toString(): string };
  readUVarInt(): number;
  readString(): string;
  readUVarIntString(): string | null;
  /** A view of the response, not a copy. Unless given, the length is read first. */
  readBytes(length?: number): Buffer | null;
  readArray<T>(item: () => T): T[];
}

/** One request, and how to read its response. */
export interface Exchange<Response> {
  request: { encode(): Promise<Encoder> };
  response: { decode(payload: Buffer): Promise<Response>; parse(decoded: Response): Promise<Response> };
}

export interface ApiVersion {
  apiKey: number;
  apiVersion: number;
}

export interface Connection {
  /** Connects, asks for the broker's versions and authenticates. */
  open(): Promise<void>;
  /** Known once it is open. */
  supports(api: ApiVersion): boolean;
  send<Response>(exchange: Exchange<Response>): Promise<Response>;
}

export interface Address {
  host: string;
  port: number;
}

const require = createRequire(import.meta.url);
const Broker = require('kafkajs/src/broker');
const ConnectionPool = require('kafkajs/src/network/connectionPool');
const { createLogger, LEVELS } = require('kafkajs/src/loggers');
const { requests } = require('kafkajs/src/protocol/requests');

export const Encoder: new (initialBytes?: number) => Encoder = require('kafkajs/src/protocol/encoder');
export const Decoder: new (bytes: Buffer) => Decoder = require('kafkajs/src/protocol/decoder');
export const errorFromCode: (code: number) => Error = require('kafkajs/src/protocol/error').createErrorFromCode;

// Every failure also reaches the caller, who reports it once.
const silent = createLogger({ level: LEVELS.NOTHING, logCreator: () => () => {} });
/** Longer than any deadline of the caller's, who ends a wait by destroying the socket. */
const UNREACHED_TIMEOUT_MS = 60_000;

export function stockExchange<Response>(api: string, version: number, fields: object): Exchange<Response> {
  return requests[api].protocol({ version })(fields);
}

/** One socket, which is never opened again. */
export function createConnection(
  address: Address,
  { tls, sasl }: Pick<KafkaSettings, 'tls' | 'sasl'>,
  onSocket: (socket: Socket) => void,
): Connection {
  const pool = new ConnectionPool({
    host: address.host,
    port: address.port,
    ssl: tls,
    sasl: sasl && { ...sasl },
    clientId: 'seamline',
    logger: silent,
    connectionTimeout: UNREACHED_TIMEOUT_MS,
    requestTimeout: UNREACHED_TIMEOUT_MS,
    // Enforcing it takes a timer every 100 ms.
    enforceRequestTimeout: false,
    socketFactory: (options: SocketOptions): Socket => {
      const socket = openSocket(options, (response) => {
        // It would join the response to the empty remainder of the last one, by copying.
        connection.chunks = [];
        connection.processData(response);
      });
      onSocket(socket);
      return socket;
    },
  });
  const [connection] = pool.pool;
  // The pool would keep a second socket for fetches, and reconnect without saying so.
  pool.send = (exchange: object): Promise<unknown> => connection.send(exchange);

  // With nothing pending, the queue would still check again every millisecond, for ever.
  const queue = connection.requestQueue;
  const scheduleCheck = queue.scheduleCheckPendingRequests.bind(queue);
  queue.scheduleCheckPendingRequests = (): void => {
    if (queue.pending.length > 0) scheduleCheck();
  };

  const broker = new Broker({ connectionPool: pool, logger: silent });
  return {
    open: () => broker.connect(),
    supports: ({ apiKey, apiVersion }) => broker.versions[apiKey]?.maxVersion >= apiVersion,
    send: pool.send,
  };
}
