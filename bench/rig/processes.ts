import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const TICKS_PER_SECOND = 100;

/** Gives what it printed, and fails unless it exits with 0. */
export async function run(command: string, args: string[], env: NodeJS.ProcessEnv = {}): Promise<string> {
  return (await promisify(execFile)(command, args, { maxBuffer: 1 << 28, env: { ...process.env, ...env } })).stdout;
}

export async function seconds(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

export async function until(holds: () => Promise<boolean>, everyMs = 25): Promise<void> {
  for (const deadline = Date.now() + 900_000; !(await holds()); await sleep(everyMs)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${holds}`);
  }
}

export function cpuSeconds(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

/** `stolen` is what a virtual machine's host gave to others, which makes timings noisy. */
export function machineTicks(): { all: number; stolen: number } {
  const ticks = readFileSync('/proc/stat', 'utf8').split(/\s+/, 9).slice(1).map(Number);
  return { all: ticks.reduce((sum, count) => sum + count), stolen: ticks[7]! };
}

/** A Node program that says it is up by printing a line. */
export class Program implements AsyncDisposable {
  private constructor(
    private readonly child: ChildProcess,
    readonly firstLine: string,
  ) {}

  static async start(args: string[], env: NodeJS.ProcessEnv = {}): Promise<Program> {
    const child = spawn(process.execPath, args, {
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const exited = once(child, 'exit').then(() => Promise.reject(new Error(`${args.join(' ')} exited`)));
    const [line] = (await Promise.race([once(createInterface(child.stdout), 'line'), exited])) as [string];
    return new Program(child, line);
  }

  /** One of bench/baselines. Its first line is its URL. */
  static baseline(name: string, ...args: string[]): Promise<Program> {
    return Program.start([fileURLToPath(new URL(`../baselines/${name}.js`, import.meta.url)), ...args]);
  }

  get pid(): number {
    return this.child.pid!;
  }

  /** The most that was ever resident. */
  peakMegabytes(): number {
    return (Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${this.pid}/status`, 'utf8'))![1]) * 1024) / 1e6;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.child.kill()) await once(this.child, 'exit');
  }
}
