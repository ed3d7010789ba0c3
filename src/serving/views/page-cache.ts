import { LRUCache } from 'lru-cache';
import type { Entry } from '../../shared/cells.js';
import { readPage, type Page } from '../../shared/page.js';
import type { Pages } from '../../shared/ports/stores.js';

const CACHE_BYTES = 96 * 1024 * 1024;
/** What a decoded entry takes beyond its text. */
const ENTRY_BYTES = 150;

/** Pages never change, so nothing here is ever invalidated. */
export class PageCache {
  private readonly held = new LRUCache<string, Page>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ bytes, entries }) => bytes + entries.length * ENTRY_BYTES,
  });
  private readonly reading = new Map<string, Promise<Page>>();

  constructor(private readonly pages: Pages) {}

  async entries(stream: string, id: string): Promise<readonly Entry[]> {
    const held = this.held.get(id);
    if (held !== undefined) return held.entries;
    const reading = this.reading.get(id) ?? readPage(this.pages, stream, id).finally(() => this.reading.delete(id));
    this.reading.set(id, reading);
    const page = await reading;
    this.held.set(id, page);
    return page.entries;
  }
}
