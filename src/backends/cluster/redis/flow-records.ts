import type { Hints } from '../../../shared/ports/stores.js';
import { script, type Connections } from './connections.js';

export type JobKind = 'child' | 'parent';

export interface JobData {
  flow: string;
  job: unknown;
  /** How many the flow has. */
  children: number;
}

export interface FlowState {
  childrenDone: number;
  result?: { value: unknown };
  error?: string;
  /** Whether a live worker holds a job of any flow. */
  workersBusy: boolean;
}

/** A flow is forgotten this long after its caller last looked at it. */
const WANTED_MS = 10_000;

// A job's id must be no integer and have no colon, and a flow's id has no underscore.
const idPrefix = (flow: string): string => `flow_${flow}_`;
export const jobId = (flow: string, child: number | null): string => `${idPrefix(flow)}${child ?? 'parent'}`;

const OPEN = script('', `redis.call('HSET', KEYS[1], 'done', 0) redis.call('PEXPIRE', KEYS[1], ${WANTED_MS})`);

const NOTE = script(
  'allow-oom',
  `
if redis.call('EXISTS', KEYS[1]) == 0 then return end
if redis.call('HSETNX', KEYS[1], ARGV[1], ARGV[2]) == 1 and ARGV[2] == '' then
  redis.call('HINCRBY', KEYS[1], 'done', 1)
end`,
);

// Takes the record and the parent job, then the prefix of the flow's job ids and those of the two queues' keys.
const INSPECT = script(
  'allow-oom',
  `
local record = redis.call('HMGET', KEYS[1], 'done', 'result', 'error')
local done, result, failure, busy = tonumber(record[1]), record[2], record[3], 0
redis.call('PEXPIRE', KEYS[1], ${WANTED_MS})
if not done or redis.call('EXISTS', KEYS[2]) == 0 then failure = failure or 'The jobs vanished from Redis.' end
for i = 2, 3 do
  for _, id in ipairs(redis.call('LRANGE', ARGV[i] .. 'active', 0, -1)) do
    if redis.call('EXISTS', ARGV[i] .. id .. ':lock') == 1 then busy = 1
    elseif id:sub(1, #ARGV[1]) == ARGV[1] then failure = failure or 'A job stalled: its worker died or was stopped.' end
  end
end
return {done or 0, result, failure, busy}`,
);

/**
 * Beside each BullMQ flow is a record that lives only while its caller keeps looking at it. Workers note outcomes there,
 * so that BullMQ need keep no finished job, and drop the jobs of a flow that has failed or is no longer wanted.
 */
export class FlowRecords {
  /** Of BullMQ's keys. */
  readonly prefix: string;

  constructor(
    private readonly connections: Connections,
    /** Carries the id of a flow whose record has changed. */
    readonly changes: Hints,
    private readonly namespace: string,
  ) {
    this.prefix = `${namespace}:jobs`;
  }

  async open(flow: string): Promise<void> {
    await this.connections.run(OPEN, [this.keyOf(flow)], []);
  }

  async isWanted(flow: string): Promise<boolean> {
    const [done, error] = await this.connections.guard(this.connections.main.hmget(this.keyOf(flow), 'done', 'error'));
    return done !== null && error === null;
  }

  childDone(flow: string, id: string): Promise<void> {
    return this.note(flow, id, '');
  }

  finish(flow: string, value: unknown): Promise<void> {
    return this.note(flow, 'result', JSON.stringify({ value }));
  }

  fail(flow: string, message: string): Promise<void> {
    return this.note(flow, 'error', message || 'A job failed.');
  }

  async inspect(flow: string): Promise<FlowState> {
    const queues = [`${this.prefix}:parent:`, `${this.prefix}:child:`];
    const keys = [this.keyOf(flow), queues[0] + jobId(flow, null)];
    type Reply = [number, Buffer | null, Buffer | null, number];
    const [childrenDone, result, error, busy] = await this.connections.run<Reply>(INSPECT, keys, [
      idPrefix(flow),
      ...queues,
    ]);
    return {
      childrenDone,
      result: result ? (JSON.parse(String(result)) as FlowState['result']) : undefined,
      error: error?.toString(),
      workersBusy: busy === 1,
    };
  }

  /** If Redis cannot be told, the record expires. */
  forget(flow: string): void {
    this.connections.main.del(this.keyOf(flow)).catch(() => {});
  }

  private async note(flow: string, field: string, value: string): Promise<void> {
    await this.connections.run(NOTE, [this.keyOf(flow)], [field, value]);
    this.changes.send(flow);
  }

  private keyOf(flow: string): string {
    return `${this.namespace}:flows:${flow}`;
  }
}
