import { decodeEntries, type Entry } from './cells.js';
import { SeamlineError } from './errors.js';
import type { Pages } from './ports/stores.js';
import { unseal } from './seal.js';

export interface Page {
  /** In order of their keys. */
  entries: Entry[];
  bytes: number;
}

export function pageId(generation: number, attempt: string, sequence: string): string {
  return `${generation}-${attempt}-${sequence}`;
}

export function generationOfPage(id: string): number {
  return Number.parseInt(id, 10);
}

/** A page that is missing or damaged is `corrupt`, never empty. */
export async function readPage(pages: Pages, stream: string, id: string): Promise<Page> {
  const name = `page ${id} of stream ${stream}`;
  const sealed = await pages.get(stream, id);
  if (sealed === null) throw new SeamlineError('corrupt', `The ${name} is missing.`);
  const bytes = unseal('page', sealed, name);
  return { entries: decodeEntries(bytes.toString()), bytes: bytes.length };
}
