import { SeamlineError } from '../../shared/errors.js';

export function splitUrl(url: string): [path: string, search: string] {
  const mark = url.indexOf('?');
  return mark === -1 ? [url, ''] : [url.slice(0, mark), url.slice(mark + 1)];
}

function decode(text: string, part: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new SeamlineError('invalid_request', `The ${part} is not valid percent-encoded UTF-8. Write % as %25.`);
  }
}

/** The values of a pattern's parameters, as in `/sales/:prod`; null if the path does not fit. */
export function matchPath(pattern: string, path: string): Map<string, string> | null {
  const wanted = pattern.split('/');
  const given = path.replace(/(?<=.)\/$/, '').split('/');
  if (wanted.length !== given.length) return null;
  const parameters = new Map<string, string>();
  for (const [index, part] of wanted.entries()) {
    const segment = decode(given[index]!, 'path');
    if (part.startsWith(':') && segment !== '') parameters.set(part.slice(1), segment);
    else if (part !== segment) return null;
  }
  return parameters;
}

export function parametersOf(pattern: string): string[] {
  return pattern.split('/').flatMap((part) => (part.startsWith(':') ? [part.slice(1)] : []));
}

export function noSuchPath(path: string): SeamlineError {
  return new SeamlineError('not_found', `Nothing is served at ${path}. /views lists the views, and /docs the routes.`);
}
