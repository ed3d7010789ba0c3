import type { ErrorBody } from '../../src/shared/api.js';
import { remembered } from './store.js';

/** Kept for this tab only, and never put in a URL. The write token also reads. */
export const token = remembered('sessionStorage', 'seamline.token');

/** The server answered, and said no. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const isRefusal = (error: unknown, ...statuses: number[]): error is Refusal =>
  error instanceof Refusal && statuses.includes(error.status);

export const messageOf = (error: unknown): string =>
  error instanceof Refusal ? error.message : 'The server cannot be reached.';

/** Paths are relative, so that the page also works under a proxy's prefix. */
export async function request(path: string, init: RequestInit = {}, bearer = token.value): Promise<Response> {
  const headers: HeadersInit = bearer === null ? {} : { authorization: `Bearer ${bearer}` };
  const response = await fetch(path, { ...init, headers, cache: 'no-store' });
  if (response.ok) return response;
  const body = (await response.json().catch(() => null)) as Partial<ErrorBody> | null;
  throw new Refusal(response.status, body?.error?.message ?? `The server answered with status ${response.status}.`);
}

export async function getJson<T>(path: string, timeoutMs = 30_000): Promise<T> {
  return (await request(path, { signal: AbortSignal.timeout(timeoutMs) })).json() as Promise<T>;
}

/** A browser cannot set a websocket's headers, so the token travels as a subprotocol, in base64url. */
export function openSocket(path: string): WebSocket {
  const url = new URL(path, document.baseURI);
  url.protocol = url.protocol.replace('http', 'ws');
  if (token.value === null) return new WebSocket(url, ['seamline']);
  const encoded = btoa(token.value).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  return new WebSocket(url, ['seamline', `bearer.${encoded}`]);
}
