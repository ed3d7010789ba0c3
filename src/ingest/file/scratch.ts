import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, SeamlineError } from '../../shared/errors.js';

/** A temporary file with no name, so that not even a kill leaves it behind. It is created on first use. */
export class Scratch {
  size = 0;
  private descriptor: number | null = null;

  /** Gives where the bytes went. */
  append(bytes: Uint8Array): number {
    const start = this.size;
    try {
      this.descriptor ??= openUnnamed();
      while (this.size < start + bytes.length) {
        const done = this.size - start;
        this.size += writeSync(this.descriptor, bytes, done, bytes.length - done, this.size);
      }
    } catch (cause) {
      const fix = 'Set TMPDIR to a folder with room for a copy of the file.';
      throw new SeamlineError('unavailable', `Cannot write to ${tmpdir()} (${messageOf(cause)}). ${fix}`, { cause });
    }
    return start;
  }

  read(into: Buffer, position: number): number {
    return readSync(this.descriptor!, into, 0, into.length, position);
  }

  close(): void {
    if (this.descriptor !== null) closeSync(this.descriptor);
    this.descriptor = null;
  }
}

function openUnnamed(): number {
  const path = join(tmpdir(), `seamline-${randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return descriptor;
}
