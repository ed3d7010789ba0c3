import { bridgeGap } from '../../shared/archive/mend.js';
import type { Context } from '../../shared/context.js';
import type { Partition } from '../../shared/state/partitions.js';

/**
 * For a halted or ended partition whose delta log stops short of what this process has `counted`. If the archive has lost those
 * records too, nobody else knows of them, and no run would ever reach this position again.
 */
export async function reportVanished(
  context: Context,
  stream: string,
  { id, origin }: Partition,
  counted: number,
): Promise<void> {
  const { archive, deltas } = context.ports;
  const at = { stream, partition: id };
  const end = await archive.end(at);
  if (end < counted) await bridgeGap(context, at, { from: end, to: counted }, { cause: 'archive', origin });
  // Its writer then makes the deltas again, up to the archive's end.
  await deltas.drop(at);
}
