// A slot holds one row's record:  value length (int32; -1 for a bad row) | key length (int32; -1 for none) | value | key
import type { Scratch } from '../file/scratch.js';
import { ByteSink } from '../../shared/records/byte-sink.js';

const HEAD_BYTES = 8;

/** Records waiting to be sent, in blocks of whole slots. All but the last block are on disk. */
export class Spool {
  /** A slot's value is written here, between `begin` and `end`. */
  readonly sink = new ByteSink();
  slots = 0;
  private readonly stored: { position: number; length: number }[] = [];
  private storedBytes = 0;
  private slotStart = 0;

  constructor(
    private readonly scratch: Scratch,
    private readonly blockBytes: number,
  ) {}

  get bytes(): number {
    return this.storedBytes + this.sink.length;
  }

  begin(): void {
    this.sink.reserve(HEAD_BYTES);
    this.slotStart = this.sink.length;
    this.sink.length += HEAD_BYTES;
  }

  end(key: Uint8Array | null): void {
    const { sink, slotStart } = this;
    const valueLength = sink.length - slotStart - HEAD_BYTES;
    if (key) sink.putRange(key, 0, key.length);
    this.endSlot(valueLength, key ? key.length : -1);
  }

  /** A bad row keeps its slot, so that the others' places do not depend on the stream's definition. */
  endEmpty(): void {
    this.sink.length = this.slotStart + HEAD_BYTES;
    this.endSlot(-1, -1);
  }

  /** Adds the slot that `cursor` is at. */
  copy(cursor: SlotCursor): void {
    this.sink.putRange(cursor.bytes, cursor.slotStart, cursor.slotEnd);
    this.added();
  }

  /** Each is valid until the next is asked for. */
  *blocks(): Generator<Buffer> {
    const room = new ByteSink();
    for (const { position, length } of this.stored) {
      const block = room.reserve(length).subarray(0, length);
      this.scratch.read(block, position);
      yield block;
    }
    yield this.sink.from(0);
  }

  private endSlot(valueLength: number, keyLength: number): void {
    writeInt32(this.sink.bytes, this.slotStart, valueLength);
    writeInt32(this.sink.bytes, this.slotStart + 4, keyLength);
    this.added();
  }

  /** Counts a slot that has been written to `sink`. */
  added(): void {
    const { sink } = this;
    this.slots++;
    if (sink.length < this.blockBytes) return;
    this.stored.push({ position: this.scratch.append(sink.from(0)), length: sink.length });
    this.storedBytes += sink.length;
    sink.length = 0;
  }
}

/** Walks the slots of some blocks, with no allocation for each. */
export class SlotCursor {
  bytes: Buffer = Buffer.alloc(0);
  slotStart = 0;
  slotEnd = 0;
  valueStart = 0;
  valueEnd = 0;
  /** False for a bad row. */
  filled = false;
  private keyed = false;
  private readonly keyBytes = new ByteSink();
  private readonly blocks: Iterator<Buffer>;

  constructor(blocks: Iterable<Buffer>) {
    this.blocks = blocks[Symbol.iterator]();
  }

  next(): boolean {
    while (this.slotEnd >= this.bytes.length) {
      const block = this.blocks.next();
      if (block.done) return false;
      this.bytes = block.value;
      this.slotEnd = 0;
    }
    this.moveTo(this.slotEnd);
    return true;
  }

  /** To a slot of the current block. */
  moveTo(slotStart: number): void {
    const valueLength = readInt32(this.bytes, slotStart);
    const keyLength = readInt32(this.bytes, slotStart + 4);
    this.slotStart = slotStart;
    this.filled = valueLength >= 0;
    this.keyed = keyLength >= 0;
    this.valueStart = slotStart + HEAD_BYTES;
    this.valueEnd = this.valueStart + Math.max(0, valueLength);
    this.slotEnd = this.valueEnd + Math.max(0, keyLength);
  }

  skip(slots: number): this {
    for (let left = slots; left > 0; left--) this.next();
    return this;
  }

  /** Valid until the next call. */
  key(): Uint8Array | null {
    if (!this.keyed) return null;
    this.keyBytes.length = 0;
    this.keyBytes.putRange(this.bytes, this.valueEnd, this.slotEnd);
    return this.keyBytes.contents();
  }
}

function writeInt32(bytes: Buffer, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >> 8;
  bytes[at + 2] = value >> 16;
  bytes[at + 3] = value >> 24;
}

function readInt32(bytes: Buffer, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
}
