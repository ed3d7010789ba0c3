import { setMaxListeners } from 'node:events';
import { isIPv6, type AddressInfo } from 'node:net';
import type { FastifyInstance, RouteOptions } from 'fastify';
import { SeamlineError, messageOf } from '../../shared/errors.js';
import { acceptSockets } from '../sockets/upgrade.js';
import { createApp } from './app.js';
import type { HttpContext } from './context.js';
import { Guard } from './guard.js';
import { QueryUrls } from './query-urls.js';
import { registerHealthRoutes } from './routes/health.js';
import { registerJournalRoutes } from './routes/journal.js';
import { registerOperationRoutes } from './routes/operations.js';
import { registerPageRoutes } from './routes/pages.js';
import { registerReplayRoutes } from './routes/replays.js';
import { registerStreamRoutes } from './routes/streams.js';
import { registerViewRoutes } from './routes/views.js';
import { checkHttpSettings, type HttpSettings } from './settings.js';
import { unmatched } from './unmatched.js';

export interface HttpServer {
  url: string;
  close(): Promise<void>;
}

/** How long requests in flight get to finish. */
const DRAIN_MS = 2500;
/** Room for thousands of subscribers reconnecting at once. */
const LISTEN_BACKLOG = 4096;

async function listen(app: FastifyInstance, { host, port }: HttpSettings): Promise<string> {
  // For `localhost` fastify would open a second server, which takes no websockets.
  const address = host.toLowerCase() === 'localhost' ? '127.0.0.1' : host;
  try {
    await app.listen({ host: address, port, backlog: LISTEN_BACKLOG });
  } catch (cause) {
    const taken = (cause as { code?: string }).code === 'EADDRINUSE';
    const why = taken ? 'it is in use. Choose another with --port' : `${messageOf(cause)}. Check --host and --port`;
    throw new SeamlineError('unavailable', `Cannot listen on port ${port} of ${host}: ${why}.`, { cause });
  }
  const reachable = address === '0.0.0.0' || address === '::' ? '127.0.0.1' : address;
  return `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${(app.server.address() as AddressInfo).port}`;
}

export async function startHttp(context: HttpContext): Promise<HttpServer> {
  checkHttpSettings(context.settings);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const guard = new Guard(context.settings);
  const app = await createApp(context, guard, stopping.signal);
  const routes: RouteOptions[] = [];
  app.addHook('onRoute', (route) => void routes.push({ ...route }));

  const { api } = context;
  const urls = api && new QueryUrls(api.catalog);
  const refuse = unmatched(routes, urls);
  app.setNotFoundHandler(refuse);
  registerHealthRoutes(app, context, guard);
  if (api && urls) {
    registerViewRoutes(app, api.queries, urls, refuse);
    registerStreamRoutes(app, api);
    registerJournalRoutes(app, api.journal, context.logger, stopping.signal);
    registerOperationRoutes(app, api.operations, stopping.signal);
    registerReplayRoutes(app, context);
    registerPageRoutes(app, api, context.settings, routes);
    acceptSockets(app.server, { ...context, api, guard, urls, stopping: stopping.signal });
  }

  const close = async (): Promise<void> => {
    stopping.abort();
    urls?.close();
    // A connection that was busy when the server closed is not closed for being idle later.
    const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
    const deadline = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
    await app.close();
    clearInterval(sweep);
    clearTimeout(deadline);
  };
  try {
    return { url: await listen(app, context.settings), close };
  } catch (error) {
    await close();
    throw error;
  }
}
