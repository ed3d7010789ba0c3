import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { SeamlineError } from '../../shared/errors.js';
import { LIMITS } from '../../shared/limits.js';
import type { Api, HttpContext } from '../http/context.js';
import { HttpError, failureOf, shuttingDown, writeFailure } from '../http/failures.js';
import type { Guard } from '../http/guard.js';
import { matchPath, splitUrl } from '../http/paths.js';
import type { QueryUrls } from '../http/query-urls.js';
import { prepareJournalSocket } from './journal-socket.js';
import { CLOSE, Peer } from './peer.js';
import { Subscriptions } from './subscriptions.js';

export interface SocketContext extends HttpContext {
  api: Api;
  guard: Guard;
  urls: QueryUrls;
  stopping: AbortSignal;
}

const HEARTBEAT_MS = 3000;
const PING_MS = 30_000;
const SUBPROTOCOL = 'seamline';

/** Makes every query URL, and every stream's events, a subscription. Fastify's hooks do not see these requests. */
export function acceptSockets(server: Server, context: SocketContext): void {
  const { api, guard, logger, metrics, stopping } = context;
  const subscriptions = new Subscriptions(api.queries, context.urls, logger);
  const peers = new Set<Peer>();
  /** Those whose subscription is still being checked. */
  const pending = new Set<Duplex>();
  const refuse = (socket: Duplex, error: unknown): void => writeFailure(socket, failureOf(error, logger));

  const websockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    maxPayload: LIMITS.frameBytes,
    // Never the other one on offer, which is the token.
    handleProtocols: (offered) => offered.has(SUBPROTOCOL) && SUBPROTOCOL,
  });
  websockets.on('wsClientError', (error, socket) => {
    refuse(socket, new SeamlineError('invalid_request', `The websocket handshake is not valid: ${error.message}.`));
  });

  async function prepare({ headers, url = '/' }: IncomingMessage): Promise<(peer: Peer) => unknown> {
    if (stopping.aborted) throw shuttingDown();
    guard.check(headers, 'read');
    if (peers.size + pending.size > LIMITS.sockets) {
      throw new HttpError(503, 'limit', `This process has its limit of ${LIMITS.sockets} websockets. Add another.`);
    }
    const [path, search] = splitUrl(url);
    const stream = matchPath('/streams/:stream/events', path)?.get('stream');
    if (stream !== undefined) {
      return prepareJournalSocket({ journal: api.journal, logger, heartbeatMs: HEARTBEAT_MS }, stream, search);
    }
    await subscriptions.check(url);
    return (peer) => subscriptions.add(url, peer);
  }

  function admit(peer: Peer): Peer {
    peers.add(peer);
    metrics.socketsOpen(peers.size);
    peer.onClose(() => {
      peers.delete(peer);
      metrics.socketsOpen(peers.size);
    });
    return peer;
  }

  server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    socket.on('error', () => socket.destroy());
    pending.add(socket);
    prepare(request).then(
      (serve) => {
        if (!pending.delete(socket)) return;
        websockets.handleUpgrade(request, socket, head, (websocket) => serve(admit(new Peer(websocket, socket))));
      },
      (error: unknown) => pending.delete(socket) && refuse(socket, error),
    );
  });

  const heartbeats = setInterval(() => subscriptions.beat(), HEARTBEAT_MS);
  const pings = setInterval(() => peers.forEach((peer) => peer.ping()), PING_MS);
  stopping.addEventListener('abort', () => {
    clearInterval(heartbeats);
    clearInterval(pings);
    for (const socket of pending) refuse(socket, shuttingDown());
    pending.clear();
    for (const peer of peers) peer.close(CLOSE.goingAway, 'The server is shutting down');
  });
}
