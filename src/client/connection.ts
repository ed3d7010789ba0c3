import type { ClientRequest, IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import type { ErrorBody } from '../shared/api.js';
import { type ErrorCode, messageOf, SeamlineError } from '../shared/errors.js';

export interface Request {
  method?: 'GET' | 'POST';
  search?: URLSearchParams;
  headers?: Record<string, string>;
  /** A list is sent as one body, without being joined. */
  body?: string | Uint8Array | Uint8Array[];
  /** For work that may take any time before it answers. */
  patient?: boolean;
  signal?: AbortSignal;
}

const SILENCE_MS = 60_000;

/** One server. It uses node:http because fetch gives up on a long batch run after five minutes. */
export class Connection {
  readonly headers: Record<string, string>;
  private readonly base: URL;

  constructor(url: string, token: string | undefined) {
    const base = URL.parse(url);
    if (!base || !/^https?:$/.test(base.protocol)) {
      throw new SeamlineError('invalid_usage', "The server's URL must look like http://127.0.0.1:8080.");
    }
    if (token && !/^[!-~]+$/.test(token)) {
      throw new SeamlineError('invalid_usage', 'The token must be printable ASCII without spaces.');
    }
    this.base = base;
    this.headers = token ? { authorization: `Bearer ${token}` } : {};
  }

  /** The steps are escaped, and follow any path that the base has, as behind a proxy. */
  urlOf(steps: string[], search?: URLSearchParams): URL {
    const url = new URL(this.base);
    url.pathname = [url.pathname.replace(/\/$/, ''), ...steps.map(encodeURIComponent)].join('/');
    url.search = search?.toString() ?? '';
    return url;
  }

  async json<Body>(steps: string[], request: Request = {}): Promise<Body> {
    return this.parse<Body>(await this.text(steps, request));
  }

  async text(steps: string[], request: Request = {}): Promise<string> {
    return this.bodyOf(await this.open(steps, request), request.signal);
  }

  /** A successful response whose body is still to be read. */
  async open(steps: string[], request: Request): Promise<IncomingMessage> {
    const { method = 'GET', body, signal } = request;
    const { request: send } = await (this.base.protocol === 'https:' ? import('node:https') : import('node:http'));
    const options = { method, signal, headers: { ...this.headers, ...request.headers } };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const outgoing = send(this.urlOf(steps, request.search), options, resolve);
      outgoing.on('error', (error) => reject(signal?.aborted ? signal.reason : this.unreachable(error)));
      if (!request.patient) {
        outgoing.setTimeout(SILENCE_MS, () => outgoing.destroy(new Error(`no answer in ${SILENCE_MS / 1000} s`)));
      }
      if (Array.isArray(body)) sendParts(outgoing, body);
      else outgoing.end(body);
    });
    const status = response.statusCode ?? 0;
    if (status >= 300) throw this.refusal(status, await this.bodyOf(response, signal));
    return response;
  }

  parse<Body>(json: string): Body {
    try {
      return JSON.parse(json) as Body;
    } catch {
      throw new SeamlineError('invalid_request', `${this.base.origin} did not answer as Seamline does. Check the URL.`);
    }
  }

  refusal(status: number, body: string): SeamlineError {
    try {
      return errorOf(JSON.parse(body) as ErrorBody);
    } catch {
      const code = status >= 500 || status === 429 ? 'unavailable' : status === 413 ? 'too_large' : 'invalid_request';
      return new SeamlineError(
        code,
        `${this.base.origin} answered HTTP ${status}, and not as Seamline does. Check the URL.`,
      );
    }
  }

  unreachable(cause: unknown): SeamlineError {
    const why = (cause as NodeJS.ErrnoException).code ?? messageOf(cause);
    const message = `Cannot reach Seamline at ${this.base.origin} (${why}). Check the URL, and that "seamline serve" is running.`;
    return new SeamlineError('unavailable', message, { cause });
  }

  private bodyOf(response: IncomingMessage, signal: AbortSignal | undefined): Promise<string> {
    return text(response).catch((error) => {
      throw signal?.aborted ? signal.reason : this.unreachable(error);
    });
  }
}

function sendParts(outgoing: ClientRequest, parts: readonly Uint8Array[]): void {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  outgoing.setHeader('content-length', length);
  for (const part of parts) outgoing.write(part);
  outgoing.end();
}

export function errorOf({ error }: ErrorBody): SeamlineError {
  return new SeamlineError(error.code as ErrorCode, error.message.toString());
}
