import type { Client } from '../client/client.js';
import { SeamlineError } from '../shared/errors.js';
import { type ClientOptions, connectionOf } from './options.js';

export async function connect(options: ClientOptions): Promise<Client> {
  const { Client } = await import('../client/client.js');
  return new Client(connectionOf(options));
}

/** A query's parameters, from arguments such as `prod=Laptop`. */
export function searchFrom(pairs: string[]): URLSearchParams {
  const search = new URLSearchParams();
  for (const pair of pairs) {
    const equals = pair.indexOf('=');
    if (equals < 1) {
      throw new SeamlineError(
        'invalid_usage',
        `${JSON.stringify(pair)} is not NAME=VALUE, as in prod=Laptop or limit=10.`,
      );
    }
    search.append(pair.slice(0, equals), pair.slice(equals + 1));
  }
  return search;
}
