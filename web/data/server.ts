import type { Status, StreamStatus, ViewDescription } from '../../src/shared/api.js';
import { getJson, isRefusal, messageOf, token } from './http.js';
import { poll } from './poll.js';
import { Store } from './store.js';

const STATUS_EVERY_MS = 1000;
const LOCKED_EVERY_MS = 5000;
const STATUS_TIMEOUT_MS = 8000;
export const RATE_SAMPLES = 60;

export interface Link {
  state: 'connecting' | 'live' | 'reconnecting' | 'locked';
  /** Why it is reconnecting. */
  cause?: string;
}

export const link = new Store<Link>({ state: 'connecting' });
export const status = new Store<Status | null>(null);
export const views = new Store<ViewDescription[] | null>(null);
/** Records a second over all streams, oldest first, since the page was opened. */
export const rates = new Store<number[]>([]);

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

export const rateOf = (stream: StreamStatus): number => sum(stream.partitions.map((part) => part.recordsPerSecond));

export function watchServer(): void {
  poll(refreshServer, () => (link.value.state === 'locked' ? LOCKED_EVERY_MS : STATUS_EVERY_MS));
}

export async function refreshServer(): Promise<void> {
  const tried = token.value;
  try {
    const latest = await getJson<Status>('status', STATUS_TIMEOUT_MS);
    const changed = status.value === null || definitionsOf(status.value) !== definitionsOf(latest);
    if (changed || link.value.state !== 'live') await refreshViews();
    status.set(latest);
    rates.set([...rates.value, sum(latest.streams.map(rateOf))].slice(-RATE_SAMPLES));
    if (link.value.state !== 'live') link.set({ state: 'live' });
  } catch (error) {
    if (token.value !== tried) return;
    link.set(isRefusal(error, 401) ? { state: 'locked' } : { state: 'reconnecting', cause: messageOf(error) });
  }
}

/** Changes whenever the list of views may have. */
function definitionsOf({ revision, views: states }: Status): string {
  return JSON.stringify([revision, states.map(({ name, building }) => [name, building])]);
}

async function refreshViews(): Promise<void> {
  const latest = (await getJson<{ views: ViewDescription[] }>('views', STATUS_TIMEOUT_MS)).views;
  if (JSON.stringify(latest) !== JSON.stringify(views.value)) views.set(latest);
}
