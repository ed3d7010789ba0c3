import type { RunRecord, Status, StreamStatus } from '../../shared/api.js';
import { lossText } from '../commands/acknowledge.js';
import { numeric, table } from './table.js';

export function runsTable(runs: (RunRecord & { stream: string })[]): string[] {
  return table(
    ['stream', 'run started', 'outcome', ...['generation', 'records', 'seconds', 'drift'].map(numeric)],
    runs.map((run) => [
      run.stream,
      run.startedAt,
      run.outcome.replace('_', ' '),
      run.generation,
      run.records,
      (run.durationMs / 1000).toFixed(2),
      run.drift,
    ]),
  );
}

export function statusLines(status: Status): string[] {
  const { streams, views, processes } = status;
  const lastRuns = streams.flatMap(({ name, runs }) => runs.slice(0, 1).map((run) => ({ ...run, stream: name })));
  const sections = [
    [
      `${status.ready ? 'Ready' : 'Not ready'}: ${status.backend} back end, definitions at revision ${status.revision}`,
      status.schedule === null ? 'Scheduled runs are off' : `Next run at ${status.nextRun} (${status.schedule})`,
      ...status.problems.map((problem) => `Problem: ${problem}`),
      ...streams.flatMap(remarksOn),
    ],
    table(
      ['stream', 'topic', ...['partitions', 'records/s', 'lag', 'rejects', 'generation'].map(numeric)],
      streams.map(({ name, topic, partitions, lag, rejects, generation }) => [
        name,
        topic,
        partitions.length,
        Math.round(partitions.reduce((sum, partition) => sum + partition.recordsPerSecond, 0)),
        lag,
        rejects.count,
        generation?.number,
      ]),
    ),
    table(
      ['view', 'stream', 'state'],
      views.map(({ name, stream, complete, reason, building }) => [
        name,
        stream,
        complete ? `complete${building ? '; its new definition is building' : ''}` : `incomplete (${reason})`,
      ]),
    ),
    lastRuns.length > 0 ? runsTable(lastRuns) : ['No run yet'],
    table(
      ['process', 'roles', 'last seen', 'state'],
      processes.map(({ id, roles, seenAt, problems, configDiffers }) => [
        id,
        roles.join(','),
        seenAt,
        [...problems, ...(configDiffers ? ['its file differs from the stored definitions'] : [])].join('; ') || 'ok',
      ]),
    ),
  ];
  return sections.flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]));
}

function remarksOn({ name, partitions, losses, running, runs }: StreamStatus): string[] {
  const remarks = [
    ...partitions
      .filter(({ state }) => state === 'halted')
      .map(
        ({ id, haltedBecause }) => `partition ${id} is halted: ${haltedBecause}; go on with "seamline adopt ${name}"`,
      ),
    ...losses
      .filter((loss) => !loss.acknowledged)
      .map((loss) => `lost ${lossText(loss)}; accept that with "seamline acknowledge ${name}"`),
  ];
  if (runs[0]?.outcome === 'failed') remarks.push(`the last run failed: ${runs[0].error}`);
  if (running) {
    const backfill = running.backfilling.length > 0 ? `, backfilling ${running.backfilling.join(', ')}` : '';
    remarks.push(`a run is ${Math.floor(running.progress * 100)}% done${backfill}`);
  }
  return remarks.map((remark) => `${name}: ${remark}`);
}
