import { LIMITS } from '../../src/shared/limits.js';
import { request } from './http.js';
import { queryPath, type Selection } from './selection.js';

/** Saves every selected row, page after page. A plain link could not carry the token. */
export async function downloadCsv(selection: Selection, orderBy: string | undefined): Promise<void> {
  const pages: Blob[] = [];
  let cursor: string | undefined;
  do {
    const response = await request(queryPath(selection, { orderBy, limit: LIMITS.rows, format: 'csv', cursor }));
    const page = new Uint8Array(await response.arrayBuffer());
    const afterHeader = page.indexOf('\n'.charCodeAt(0)) + 1;
    pages.push(new Blob([cursor === undefined ? page : page.subarray(afterHeader)]));
    cursor = response.headers.get('seamline-next') ?? undefined;
  } while (cursor !== undefined);

  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob(pages, { type: 'text/csv' }));
  link.download = `${selection.view.name}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
