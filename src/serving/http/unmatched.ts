import type { FastifyRequest, RouteOptions } from 'fastify';
import { SeamlineError } from '../../shared/errors.js';
import { HttpError } from './failures.js';
import { matchPath, noSuchPath, splitUrl } from './paths.js';
import type { QueryUrls } from './query-urls.js';

export type Refuse = (request: FastifyRequest) => never;

/** Tells a wrong method from a wrong path. `urls` is null without the serving role. */
export function unmatched(routes: readonly RouteOptions[], urls: QueryUrls | null): Refuse {
  return ({ method, url }) => {
    const [path] = splitUrl(url);
    const matching = routes.filter((route) => !route.url.includes('*') && matchPath(route.url, path));
    const allowed = new Set([
      ...matching.flatMap((route) => route.method),
      ...(urls?.match(path) ? ['GET', 'HEAD'] : []),
    ]);
    if (allowed.size > 0 && !allowed.has(method)) {
      const allow = [...allowed].join(', ');
      throw new HttpError(405, 'invalid_request', `${path} takes ${allow}, not ${method}.`, { allow });
    }
    if (urls) throw noSuchPath(path);
    throw new SeamlineError(
      'not_found',
      'This process does not have the serving role, so it has only /healthz, /readyz and /metrics.',
    );
  };
}
