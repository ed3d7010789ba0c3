import { SeamlineError } from '../../shared/errors.js';
import type { Catalog } from '../../shared/services.js';
import { QUERY_PARAMETERS } from '../query/parameters.js';
import { matchPath, splitUrl } from './paths.js';

/** What a query URL asks. */
export interface QueryTarget {
  view: string;
  /** For `Queries.answer`. */
  search: string;
  format: 'json' | 'csv';
}

const REMEMBERED_URLS = 2000;

/** `/sales/top` is tried before `/sales/:prod`. */
const shapeOf = (route: string): string => route.replace(/[^/]+/g, (part) => (part.startsWith(':') ? '1' : '0'));

function targetOf(view: string, fixed: Map<string, string>, query: string): QueryTarget {
  const search = new URLSearchParams(query);
  const [format = 'json', ...more] = search.getAll('format');
  if ((format !== 'json' && format !== 'csv') || more.length > 0) {
    throw new SeamlineError('invalid_query', 'format must be json or csv, given once.');
  }
  search.delete('format');
  for (const [dimension, value] of fixed) {
    // Repeated filters mean "any of", which would reach outside the route.
    if (search.has(`where.${dimension}`) || (search.has(dimension) && !QUERY_PARAMETERS.has(dimension))) {
      throw new SeamlineError('invalid_query', `The path already sets ${dimension}. For others, ask /views/${view}.`);
    }
    search.append(`where.${dimension}`, value);
  }
  return { view, search: search.toString(), format };
}

/** Reads `/views/:view` and the views' own routes, which follow the configuration as it changes. */
export class QueryUrls {
  readonly close: () => void;
  private routes: { route: string; view: string }[] | null = null;
  private readonly remembered = new Map<string, QueryTarget>();

  constructor(private readonly catalog: Catalog) {
    this.close = catalog.onChange(() => {
      this.routes = null;
      this.remembered.clear();
    });
  }

  /** Null if the URL is no query's. */
  resolve(url: string): QueryTarget | null {
    const known = this.remembered.get(url);
    if (known) return known;
    const [path, query] = splitUrl(url);
    const match = this.match(path);
    if (!match) return null;
    const target = targetOf(match.view, match.fixed, query);
    if (this.remembered.size >= REMEMBERED_URLS) this.remembered.clear();
    this.remembered.set(url, target);
    return target;
  }

  match(path: string): { view: string; fixed: Map<string, string> } | null {
    const named = matchPath('/views/:view', path)?.get('view');
    // Built-in views have a colon in their names, and are no part of the API.
    if (named !== undefined) return named.includes(':') ? null : { view: named, fixed: new Map() };
    this.routes ??= this.catalog
      .definitions()
      .views.flatMap(({ route, definition }) => (route === null ? [] : [{ route, view: definition.name }]))
      .sort((left, right) => shapeOf(left.route).localeCompare(shapeOf(right.route)));
    for (const { route, view } of this.routes) {
      const fixed = matchPath(route, path);
      if (fixed) return { view, fixed };
    }
    return null;
  }
}
