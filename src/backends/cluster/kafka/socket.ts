import { connect, isIP, type OnReadOpts, type Socket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';

const SIZE_BYTES = 4;
const FIRST_READ_BYTES = 32 * 1024;
/** A broker refuses larger requests by default, so it holds no batch that needs more. */
const MAX_RESPONSE_BYTES = 256 * 1024 * 1024;
const KEEP_ALIVE_MS = 60_000;

export interface SocketOptions {
  host: string;
  port: number;
  ssl: ConnectionOptions | null;
  onConnect(): void;
}

/**
 * Has the kernel write each response straight into a buffer of its size. Gathering a fetch from 64 KB reads would
 * allocate and copy it twice. A connection carries one request at a time, so nothing follows a response.
 */
function responseReader(onResponse: (response: Buffer) => void, refuse: (error: Error) => void): OnReadOpts {
  const first = Buffer.allocUnsafeSlow(FIRST_READ_BYTES);
  let response: Buffer | null = null;
  let filled = 0;
  return {
    buffer: () => (response ?? first).subarray(filled),
    callback(count) {
      filled += count;
      if (response === null) {
        if (filled < SIZE_BYTES) return true;
        const size = SIZE_BYTES + first.readUInt32BE();
        if (size > MAX_RESPONSE_BYTES || size < filled) {
          filled = 0;
          refuse(new Error('the reply is not in the Kafka protocol'));
          return false;
        }
        response = Buffer.allocUnsafe(size);
        first.copy(response, 0, 0, filled);
      }
      if (filled < response.length) return true;
      const whole = response;
      response = null;
      filled = 0;
      onResponse(whole);
      return true;
    },
  };
}

/** `onResponse` gets each whole response, with its size in front. The socket emits no `data`. */
export function openSocket(
  { host, port, ssl, onConnect }: SocketOptions,
  onResponse: (response: Buffer) => void,
): Socket {
  const options = { host, port, onread: responseReader(onResponse, (error) => socket.destroy(error)) };
  const socket: Socket = ssl
    ? connectTls({ ...options, ...(isIP(host) === 0 && { servername: host }), ...ssl }, onConnect)
    : connect(options, onConnect);
  return socket.setKeepAlive(true, KEEP_ALIVE_MS);
}
