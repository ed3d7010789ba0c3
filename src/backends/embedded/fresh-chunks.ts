import type { Chunk } from '../../shared/ports/log.js';

const MOST_BYTES = 16 * 1024 * 1024;

/** One partition's latest commits, which spare a reader that keeps up from reading back and unsealing them. */
export class FreshChunks {
  private readonly chunks: Chunk[] = [];
  private bytes = 0;

  add(chunk: Chunk): void {
    this.chunks.push(chunk);
    this.bytes += chunk.batches.length;
    while (this.bytes > MOST_BYTES) this.shift();
  }

  /** As many as fit, if one begins at `from` and fits. Those before it are dropped. */
  take(from: number, maxBytes: number): Chunk | null {
    while ((this.chunks[0]?.from ?? Infinity) < from) this.shift();
    const parts: Buffer[] = [];
    let to = from;
    for (let room = maxBytes; this.chunks[0]?.from === to && this.chunks[0].batches.length <= room;) {
      const chunk = this.shift();
      parts.push(chunk.batches);
      room -= chunk.batches.length;
      to = chunk.to;
    }
    return parts.length === 0 ? null : { from, to, batches: parts.length === 1 ? parts[0]! : Buffer.concat(parts) };
  }

  private shift(): Chunk {
    const chunk = this.chunks.shift()!;
    this.bytes -= chunk.batches.length;
    return chunk;
  }
}
