import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Loads on first use, and synchronously: most processes never meet most codecs. */
function lazily<T>(name: string): () => T {
  let library: T | undefined;
  return () => (library ??= require(name) as T);
}

export const lz4 = lazily<typeof import('lz4-napi')>('lz4-napi');
export const snappy = lazily<typeof import('snappy')>('snappy');
export const fzstd = lazily<typeof import('fzstd')>('fzstd');
const checksums = lazily<typeof import('@node-rs/crc32')>('@node-rs/crc32');

export function crc32c(bytes: Uint8Array): number {
  return checksums().crc32c(bytes);
}
