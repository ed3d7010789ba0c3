import { hash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { SeamlineError } from '../../shared/errors.js';
import { hostNameOf, originOf, type HttpSettings } from './settings.js';

export type Access = 'public' | 'read' | 'write';

// Digests have one length, so comparing them tells nothing of a token's.
const digestOf = (token: string): Buffer => hash('sha256', token, 'buffer');

/** A browser cannot set headers on a websocket, so it offers its token as a subprotocol. */
function tokenOf(headers: IncomingHttpHeaders): string | null {
  if (headers.authorization !== undefined) return /^Bearer +(\S+)$/i.exec(headers.authorization)?.[1] ?? null;
  const encoded = /(?:^|[ ,])bearer\.([\w-]+)/.exec(headers['sec-websocket-protocol'] ?? '')?.[1];
  return encoded === undefined ? null : Buffer.from(encoded, 'base64url').toString();
}

/** Decides who may ask, for HTTP and websockets alike. */
export class Guard {
  private readonly readDigest: Buffer | null;
  private readonly writeDigest: Buffer | null;
  private readonly hosts: Set<string | null>;
  private readonly origins: Set<string | null>;
  private lastAllowedHost: string | undefined;

  constructor({ host, readToken, writeToken, allowedHosts, allowedOrigins }: HttpSettings) {
    this.readDigest = readToken === null ? null : digestOf(readToken);
    this.writeDigest = writeToken === null ? null : digestOf(writeToken);
    this.hosts = new Set([host, ...allowedHosts].map((name) => (name === '*' ? name : hostNameOf(name))));
    this.origins = new Set(allowedOrigins.map((origin) => (origin === '*' ? origin : originOf(origin))));
  }

  /** Throws `forbidden` or `unauthorized`. */
  check(headers: IncomingHttpHeaders, access: Access): void {
    if (headers.host !== this.lastAllowedHost) this.checkHost(headers.host);
    if (headers.origin !== undefined) this.checkOrigin(headers.origin, headers.host);
    if (access === 'write') this.checkWriter(headers);
    else if (access === 'read' && !this.mayRead(headers)) {
      throw new SeamlineError('unauthorized', 'Reading needs a valid token. Send "Authorization: Bearer TOKEN".');
    }
  }

  mayRead(headers: IncomingHttpHeaders): boolean {
    return this.readDigest === null || this.grantOf(headers) !== 'public';
  }

  allowsOrigin(origin: string): boolean {
    return this.origins.has('*') || this.origins.has(origin);
  }

  /** A hostile site can point its own name at this server, and so pass for the same origin. An address cannot. */
  private checkHost(host: string | undefined): void {
    if (host === undefined || this.hosts.has('*')) return;
    const name = hostNameOf(host);
    if (name === null || !(isIP(name) || /(^|\.)localhost$/.test(name) || this.hosts.has(name))) {
      throw new SeamlineError(
        'forbidden',
        `This server does not answer to the host ${JSON.stringify(name ?? host)}. Allow it with --allow-host.`,
      );
    }
    this.lastAllowedHost = host;
  }

  private checkOrigin(origin: string, host: string | undefined): void {
    if (origin === `http://${host}` || origin === `https://${host}` || this.allowsOrigin(origin)) return;
    throw new SeamlineError(
      'forbidden',
      `Pages from ${JSON.stringify(origin)} may not use this server. Allow them with --allow-origin.`,
    );
  }

  private checkWriter(headers: IncomingHttpHeaders): void {
    if (this.readDigest === null && this.writeDigest === null) return;
    const grant = this.grantOf(headers);
    if (grant === 'write') return;
    throw new SeamlineError(
      grant === 'read' ? 'forbidden' : 'unauthorized',
      this.writeDigest === null
        ? 'This server only reads: it has a read token and no write token. Start it with SEAMLINE_WRITE_TOKEN too.'
        : 'Writing needs the write token. Send "Authorization: Bearer TOKEN".',
    );
  }

  private grantOf(headers: IncomingHttpHeaders): Access {
    const token = tokenOf(headers);
    if (token === null) return 'public';
    const digest = digestOf(token);
    const writes = this.writeDigest !== null && timingSafeEqual(digest, this.writeDigest);
    const reads = this.readDigest !== null && timingSafeEqual(digest, this.readDigest);
    if (writes) return 'write';
    return reads ? 'read' : 'public';
  }
}
