import type {
  Accepted,
  Acknowledged,
  Adopted,
  Answer,
  Recomputed,
  Reloaded,
  Status,
  Verified,
  ViewDescription,
} from '../shared/api.js';
import type { FieldType } from '../shared/definitions.js';
import type { Journal } from '../shared/journal.js';
import { Connection } from './connection.js';
import { RemoteJournal } from './journal.js';
import { parametersOf, type Query, searchOf } from './query.js';
import { type LiveAnswer, liveAnswers, type SubscribeOptions } from './subscription.js';

export interface ClientOptions {
  /** By default, http://127.0.0.1:8080. */
  url?: string;
  /** The write token, which reads too, or the read token. */
  token?: string;
}

export interface RequestOptions {
  signal?: AbortSignal;
}

export interface PostOptions extends RequestOptions {
  /** Makes it safe to post the same records again when the outcome is unknown. */
  idempotencyKey?: string;
  /** The Kafka key of every record, in place of the stream's `key` fields. */
  key?: string;
  /** Only a stream with a decoder module looks at it. */
  contentType?: string;
}

export interface StreamDescription {
  name: string;
  topic: string;
  format: 'csv' | 'json' | 'module';
  time: string | null;
  key: string[];
  fields: { name: string; type: FieldType; derived: boolean }[];
}

/** A Seamline server, over its HTTP API and websockets. Failures are SeamlineErrors. It holds nothing to close. */
export class Client {
  readonly journal: Journal;
  readonly #connection: Connection;

  constructor(options: ClientOptions = {}) {
    this.#connection = new Connection(options.url ?? 'http://127.0.0.1:8080', options.token);
    this.journal = new RemoteJournal(this.#connection);
  }

  async views(options: RequestOptions = {}): Promise<ViewDescription[]> {
    return (await this.#connection.json<{ views: ViewDescription[] }>(['views'], options)).views;
  }

  async streams(options: RequestOptions = {}): Promise<StreamDescription[]> {
    return (await this.#connection.json<{ streams: StreamDescription[] }>(['streams'], options)).streams;
  }

  /** One page of a view's rows. */
  async query(view: string, query: Query | URLSearchParams = {}, options: RequestOptions = {}): Promise<Answer> {
    return this.#connection.json(['views', view], { ...options, search: searchOf(query) });
  }

  /** Every page in turn, of `limit` rows each. A page is exact at its own position. */
  async *pages(view: string, query: Query | URLSearchParams = {}, options: RequestOptions = {}): AsyncIterable<Answer> {
    const search = searchOf(query);
    for (;;) {
      const page = await this.query(view, search, options);
      yield page;
      if (page.next === undefined) return;
      search.set('cursor', page.next);
    }
  }

  /** The answer now, and again whenever it changes. Throws if the first connection fails; later it reconnects. */
  subscribe(
    view: string,
    query: Query | URLSearchParams = {},
    options: SubscribeOptions = {},
  ): AsyncIterable<LiveAnswer> {
    return liveAnswers(this.#connection, view, searchOf(query), options);
  }

  /** Writes all of the records or none: text or bytes in the stream's format, or objects for a JSON stream. */
  async post(stream: string, records: string | Uint8Array | object, options: PostOptions = {}): Promise<Accepted> {
    const { idempotencyKey, key, signal } = options;
    const raw = typeof records === 'string' || records instanceof Uint8Array;
    const usualType =
      typeof records === 'string' ? 'text/plain' : raw ? 'application/octet-stream' : 'application/json';
    return this.#connection.json(['streams', stream], {
      method: 'POST',
      search: parametersOf({ key }),
      headers: {
        'content-type': options.contentType ?? usualType,
        ...(idempotencyKey !== undefined && { 'idempotency-key': idempotencyKey }),
      },
      body: raw ? records : JSON.stringify(records, (_, value) => (typeof value === 'bigint' ? `${value}` : value)),
      signal,
    });
  }

  status(options: RequestOptions = {}): Promise<Status> {
    return this.#connection.json(['status'], options);
  }

  /** Runs a batch now. Unless `wait` is false, it returns once that is published and served. */
  recompute(options: RequestOptions & { stream?: string; full?: boolean; wait?: boolean } = {}): Promise<Recomputed> {
    return this.#operate(['recompute'], options);
  }

  /** Folds the archive again without publishing, and compares with what is served. */
  verify(options: RequestOptions & { view?: string } = {}): Promise<Verified> {
    return this.#operate(['verify'], options);
  }

  /** Has the server read its configuration file again. */
  reload(options: RequestOptions = {}): Promise<Reloaded> {
    return this.#operate(['reload'], options);
  }

  /** Accepts that records were lost, so that answers are complete again. */
  acknowledge(stream: string, options: RequestOptions = {}): Promise<Acknowledged> {
    return this.#operate(['streams', stream, 'acknowledge'], options);
  }

  /** Continues a stream whose topic was recreated. */
  adopt(stream: string, options: RequestOptions = {}): Promise<Adopted> {
    return this.#operate(['streams', stream, 'adopt'], options);
  }

  #operate<Result>(steps: string[], { signal, ...parameters }: RequestOptions): Promise<Result> {
    return this.#connection.json(steps, { method: 'POST', search: parametersOf(parameters), patient: true, signal });
  }
}
