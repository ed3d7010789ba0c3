import { randomBytes } from 'node:crypto';
import type { Entry, GroupKey } from '../shared/cells.js';
import type { Context } from '../shared/context.js';
import { pageId, readPage, type PageKind } from '../shared/page.js';
import { seal } from '../shared/seal.js';
import type { PageRef } from '../shared/state/generation.js';
import type { Plan } from './plan.js';

/** Keeps a page of long keys or large sketches far below Cassandra's limit on a write. */
const PAGE_BYTES = 256 * 1024;

/** Cuts sorted entries into pages. It holds back up to two pages' worth, so that no split leaves a sliver. */
export class PageWriter {
  // A job may run twice, and even then no id is used again.
  private readonly tag = randomBytes(4).toString('hex');
  private readonly written: string[] = [];
  private refs: PageRef[] = [];
  private held: { key: GroupKey; text: string }[] = [];
  private heldBytes = 0;

  constructor(
    private readonly context: Context,
    private readonly plan: Pick<Plan, 'stream' | 'number' | 'attempt'>,
    private readonly kind: PageKind,
  ) {}

  async add(entries: Iterable<Entry>): Promise<void> {
    for (const entry of entries) {
      const text = JSON.stringify(entry);
      this.held.push({ key: entry[0], text });
      this.heldBytes += text.length;
      const full = this.held.length >= 2 * this.context.tuning.pageCells || this.heldBytes >= 2 * PAGE_BYTES;
      if (full) await this.write(Math.ceil(this.held.length / 2));
    }
  }

  /** Writes what is held, and gives the pages written since the last call. */
  async finish(): Promise<PageRef[]> {
    await this.write(this.held.length);
    return this.refs.splice(0);
  }

  /** Deletes all that it wrote, which no generation may list. Whatever it cannot is collected later. */
  async discard(): Promise<void> {
    await this.context.ports.pages.remove(this.plan.stream, this.written).catch(() => undefined);
  }

  private async write(count: number): Promise<void> {
    const items = this.held.splice(0, count);
    const [first, last] = [items[0], items.at(-1)];
    if (first === undefined || last === undefined) return;
    const texts = items.map(({ text }) => text);
    this.heldBytes -= texts.reduce((sum, text) => sum + text.length, 0);
    const { stream, number, attempt } = this.plan;
    const id = pageId({ generation: number, attempt, kind: this.kind }, `${this.tag}${this.written.length}`);
    this.written.push(id);
    await this.context.ports.pages.put(stream, id, await seal('page', Buffer.from(`[${texts.join()}]`)));
    this.refs.push({ id, first: first.key, last: last.key, cells: count });
  }
}

export async function* readPages({ ports }: Context, stream: string, ids: readonly string[]): AsyncIterable<Entry[]> {
  for (const id of ids) yield (await readPage(ports.pages, stream, id)).entries;
}
