import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Status } from '../shared/api.js';
import type { Metrics } from '../shared/services.js';

export interface Telemetry extends Metrics {
  socketsOpen(count: number): void;
  /** Prometheus text. `status` is null without the serving role. */
  render(now: { ready: boolean; status: Status | null }): Promise<string>;
}

const RUN_SECONDS = [0.05, 0.25, 1, 5, 15, 60, 300, 900, 3600];
/** A partition that has moved to another process must not go on showing its last lag here. */
const FORGET_PARTITION_MS = 120_000;

/** prom-client's own set samples the event loop every few milliseconds, which an idle server cannot afford. */
function addProcessMetrics(registers: Registry[]): void {
  const started = new Gauge({ name: 'process_start_time_seconds', help: 'When the process started.', registers });
  started.set(Math.round(performance.timeOrigin / 1000));
  new Gauge({
    name: 'process_resident_memory_bytes',
    help: 'Resident memory.',
    registers,
    collect(): void {
      this.set(process.memoryUsage.rss());
    },
  });
  new Counter({
    name: 'process_cpu_seconds_total',
    help: 'User and system time, of all threads.',
    registers,
    collect(): void {
      const { user, system } = process.cpuUsage();
      this.reset();
      this.inc((user + system) / 1e6);
    },
  });
}

/** Each has its own registry, so that several platforms can share a process. */
export function createTelemetry(): Telemetry {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `seamline_${name}`, help, labelNames, registers });
  const counter = (name: string, help: string, ...labelNames: string[]): Counter =>
    new Counter({ name: `seamline_${name}_total`, help, labelNames, registers });
  addProcessMetrics(registers);

  const ready = gauge('ready', '1 while this process is making progress.');
  const sockets = gauge('sockets', 'Open websockets.');
  const records = counter('records', 'Records archived and folded by this process.', 'stream', 'partition');
  const rejects = counter('rejects', 'Records that this process could not decode.', 'stream', 'partition');
  const lag = gauge('lag_offsets', 'How far the log is ahead of the delta log.', 'stream', 'partition');
  const deltaLogBytes = gauge('delta_log_bytes', "The size of a partition's delta log.", 'stream', 'partition');
  const runs = counter('runs', 'Batch runs finished by this process.', 'stream', 'outcome');
  const runSeconds = new Histogram({
    name: 'seamline_run_duration_seconds',
    help: 'How long batch runs took.',
    labelNames: ['stream'],
    buckets: RUN_SECONDS,
    registers,
  });
  const drift = gauge('drift_groups', 'Groups on which speed and batch disagreed when last compared.', 'stream');
  const complete = gauge('view_complete', "1 while a view's answers are complete.", 'view', 'stream');
  const building = gauge('view_building', '1 while a new or edited view is being built.', 'view', 'stream');
  const halted = gauge('partitions_halted', 'Partitions that wait for "seamline adopt".', 'stream');
  const losses = gauge('losses_unacknowledged', 'Losses that wait for "seamline acknowledge".', 'stream');
  const written = new Map<string, { labels: Record<string, string>; lag: number; deltaLogBytes: number; at: number }>();

  function showOwnPartitions(): void {
    for (const [key, last] of written) {
      if (Date.now() - last.at > FORGET_PARTITION_MS) written.delete(key);
      else {
        lag.set(last.labels, last.lag);
        deltaLogBytes.set(last.labels, last.deltaLogBytes);
      }
    }
  }

  function showStatus(status: Status): void {
    for (const view of status.views) {
      const labels = { view: view.name, stream: view.stream };
      complete.set(labels, Number(view.complete));
      building.set(labels, Number(view.building));
    }
    for (const { name: stream, ...seen } of status.streams) {
      halted.set({ stream }, seen.partitions.filter(({ state }) => state === 'halted').length);
      losses.set({ stream }, seen.losses.filter(({ acknowledged }) => !acknowledged).length);
      for (const partition of seen.partitions) {
        const labels = { stream, partition: partition.id };
        if (partition.lag !== null) lag.set(labels, partition.lag);
        if (partition.deltaLogBytes !== null) deltaLogBytes.set(labels, partition.deltaLogBytes);
      }
    }
  }

  return {
    deltaAppended(stream, partition, delta) {
      const labels = { stream, partition };
      records.inc(labels, delta.records);
      rejects.inc(labels, delta.rejects);
      written.set(`${partition} ${stream}`, { labels, ...delta, at: Date.now() });
    },
    runFinished(stream, run) {
      runs.inc({ stream, outcome: run.outcome });
      // A series must exist at zero before Prometheus can see it rise.
      runs.inc({ stream, outcome: 'failed' }, 0);
      runSeconds.observe({ stream }, run.durationMs / 1000);
      if (run.drift !== null) drift.set({ stream }, run.drift);
    },
    socketsOpen: (count) => sockets.set(count),
    render(now) {
      for (const current of [lag, deltaLogBytes, complete, building, halted, losses]) current.reset();
      ready.set(Number(now.ready));
      showOwnPartitions();
      if (now.status) showStatus(now.status);
      return registry.metrics();
    },
  };
}
