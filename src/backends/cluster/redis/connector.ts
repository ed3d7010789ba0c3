import { connect as connectPlain, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { AbstractConnector } from 'ioredis';
import type { RedisSettings } from '../settings.js';

/** How long a server may take to answer a goodbye. */
const DISCONNECT_MS = 200;

/** The driver listens for a socket's first error only, so a second one, which TLS can raise, would end the process. */
export class Connector extends AbstractConnector {
  private readonly address: RedisSettings;

  constructor(options: unknown) {
    super(DISCONNECT_MS);
    this.address = options as RedisSettings;
  }

  async connect(): Promise<Socket> {
    const { host, port, tls } = this.address;
    const servername = isIP(host) === 0 ? host : undefined;
    this.stream = tls ? connectTls({ ...tls, host, port, servername }) : connectPlain({ host, port });
    return this.stream.on('error', (error) => (this.firstError = error));
  }
}
