/** Gives where the copy ends. `set` and `copy` would use atomic stores, which are several times slower. */
export function copyToShared(source: Buffer, target: Buffer, at: number): number {
  if (source.length > 0) target.fill(source, at, at + source.length);
  return at + source.length;
}
