import { Listeners, sleep } from '../shared/async.js';
import type { Context } from '../shared/context.js';
import { Loop } from '../shared/loop.js';
import { laterOf, offsetIn, reaches } from '../shared/position.js';
import type { Service } from '../shared/services.js';
import { collectPages } from './collect-pages.js';
import { mergeSmallChunks } from './merge-chunks.js';

/** Tidies one stream's stores after this process's runs, apart from them so that no run waits for it. */
export class Housekeeper implements Service {
  private readonly loop: Loop;
  private readonly runs = new Listeners();
  // An earlier process may have left work behind.
  private chunksDue = true;
  private pagesDue = true;
  private collectAt: number;

  constructor(
    private readonly context: Context,
    private readonly stream: string,
  ) {
    const { graceMs } = context.tuning;
    this.collectAt = Date.now() + graceMs;
    this.loop = new Loop(context.logger, `Tidying the stores of stream ${stream}`, async (signal) => {
      if (!this.chunksDue && !this.isTimeToCollect) await this.runs.next(graceMs, signal);
      await sleep(graceMs / 20, signal);
      if (this.chunksDue && !signal.aborted) await this.mergeChunks(signal);
      if (this.isTimeToCollect && !signal.aborted) {
        this.pagesDue = (await collectPages(context, stream)) || this.chunksDue;
        this.collectAt = Date.now() + graceMs;
      }
    });
  }

  afterRun(): void {
    this.chunksDue = this.pagesDue = true;
    this.runs.emit();
  }

  problems(): string[] {
    return this.loop.problems();
  }

  stop(): Promise<void> {
    return this.loop.stop();
  }

  private get isTimeToCollect(): boolean {
    return this.pagesDue && Date.now() >= this.collectAt;
  }

  private async mergeChunks(signal: AbortSignal): Promise<void> {
    const { stream } = this;
    const { generation, runs } = this.context.state.stream(stream);
    const published = await generation.refresh();
    const before = runs.value?.merged ?? {};
    const merged: Record<string, number> = {};
    for (const [partition, cut] of Object.entries(published?.cut ?? {})) {
      const from = offsetIn(before, partition);
      merged[partition] = await mergeSmallChunks(this.context, { stream, partition }, { from, cut }, signal);
    }
    if (!reaches(before, merged))
      await runs.update((now) => (now ? { ...now, merged: laterOf(now.merged, merged) } : undefined));
    this.chunksDue = generation.value !== published;
  }
}
