import type {
  PartitionStatus,
  ProcessStatus,
  RejectSummary,
  Status,
  StreamStatus,
  ViewStatus,
} from '../../shared/api.js';
import { within } from '../../shared/async.js';
import type { Context } from '../../shared/context.js';
import type { StreamDefinition, ViewDefinition } from '../../shared/definitions.js';
import { logPartitionOf, offsetIn } from '../../shared/position.js';
import { nextSlot } from '../../shared/schedule.js';
import type { Queries } from '../../shared/services.js';
import { livingProcesses } from '../../shared/state/processes.js';
import type { ServedViews } from '../views/served-views.js';

const REJECTS_MS = 300;
const SAMPLES_SHOWN = 5;

/** Puts the status together from memory. */
export class StatusReader {
  /** They may need a page, so the last that were read serve while a store is down. */
  private readonly rejects = new Map<string, RejectSummary>();

  constructor(
    private readonly context: Context,
    private readonly served: ServedViews,
    private readonly queries: Queries,
  ) {}

  async read(backend: Status['backend'], problems: () => string[]): Promise<Status> {
    const { catalog } = this.context;
    await Promise.all(
      catalog
        .definitions()
        .streams.flatMap(({ name }) => [this.served.logEnds(name).refresh(), this.readRejects(name)]),
    );
    const { revision, definitions } = catalog.stored();
    const { schedule } = definitions;
    return {
      backend,
      ready: problems().length === 0,
      problems: problems(),
      revision,
      schedule,
      nextRun: (schedule && nextSlot(schedule)?.toISOString()) ?? null,
      streams: definitions.streams.map((stream) => this.streamStatus(stream)),
      views: definitions.views.map(({ definition }) => this.viewStatus(definition)),
      processes: this.processes(),
    };
  }

  private readRejects(stream: string): Promise<void> {
    const reading = this.queries.rejects(stream).then(({ count, reasons }) => {
      const shortened = reasons.map((reason) => ({ ...reason, samples: reason.samples.slice(0, SAMPLES_SHOWN) }));
      this.rejects.set(stream, { count, reasons: shortened });
    });
    return within(REJECTS_MS, reading, () => undefined).catch(() => undefined);
  }

  private streamStatus({ name, topic }: StreamDefinition): StreamStatus {
    const shared = this.context.state.stream(name);
    const generation = shared.generation.value;
    const lease = shared.runs.value?.lease;
    const follower = this.served.follower(name);
    const list = follower.partitions;
    const ends = this.served.logEnds(name);
    const cut = generation?.cut ?? {};
    const heads = Object.fromEntries(list.partitions.map(({ id }) => [id, follower.headOf(id) ?? offsetIn(cut, id)]));
    const partitions = list.partitions.map(({ id, state, haltedBecause }): PartitionStatus => ({
      id,
      state,
      haltedBecause,
      head: follower.headOf(id),
      cut: offsetIn(cut, id),
      lag: state === 'ended' ? 0 : ends.lagOf(list, logPartitionOf(id), heads),
      recordsPerSecond: follower.rates.of(id),
      deltaLogBytes: follower.heads?.states.get(id)?.bytes ?? null,
    }));
    return {
      name,
      topic,
      partitions,
      lag: ends.lag(list, heads),
      generation: generation && { number: generation.number, publishedAt: generation.publishedAt },
      running:
        lease && lease.until > Date.now()
          ? {
              startedAt: new Date(lease.startedAt).toISOString(),
              full: lease.request.full,
              progress: lease.progress,
              backfilling: lease.backfilling,
            }
          : null,
      runs: shared.runs.value?.history.map(({ record }) => record) ?? [],
      rejects: this.rejects.get(name) ?? { count: 0, reasons: [] },
      losses: list.losses,
    };
  }

  private viewStatus({ name, stream, fingerprint }: ViewDefinition): ViewStatus {
    const found = this.served.peek(name);
    if (found === null)
      return { name, stream, building: true, complete: false, reason: 'building', lag: null, position: {} };
    const standing = this.served.standing(found);
    const building = standing.reason === 'building' || found.view.held.definition.fingerprint !== fingerprint;
    return { name, stream, building, ...standing };
  }

  private processes(): ProcessStatus[] {
    const { state, catalog } = this.context;
    return livingProcesses(state.processes.value).map(({ id, roles, seenAt, digest, problems }) => ({
      id,
      roles,
      seenAt: new Date(seenAt).toISOString(),
      configDiffers: digest !== catalog.stored().digest,
      problems,
    }));
  }
}
