// All of the page's state is in the URL's fragment, which the server never has to understand.
import { Store } from './store.js';

export interface Route {
  path: string;
  parameters: URLSearchParams;
}

export const route = new Store(readRoute());

addEventListener('hashchange', () => route.set(readRoute()));

function readRoute(): Route {
  const [, path, search] = /^#?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { path: path || '/', parameters: new URLSearchParams(search) };
}

export const viewPath = (name: string): string => `/views/${encodeURIComponent(name)}`;

/** Replaces these parameters and keeps the others. No values removes one. */
export function setParameters(changes: Iterable<readonly [name: string, values: string[]]>): void {
  const { path, parameters: current } = readRoute();
  const parameters = new URLSearchParams(current);
  for (const [name, values] of changes) {
    parameters.delete(name);
    for (const value of values) parameters.append(name, value);
  }
  location.hash = parameters.size > 0 ? `${path}?${parameters}` : path;
}
