import type { Slot } from './slot.js';

const SPACING = /[\s_.-]/g;

function plainName(name: string): string {
  return name.replace(SPACING, '').toLowerCase();
}

/** Each ASCII character as `plainName` leaves it, or 0 where it is dropped. */
const PLAIN_ASCII = Uint8Array.from({ length: 0x80 }, (_, code) => plainName(String.fromCharCode(code)).charCodeAt(0));

/** Knows a header line: the names of all the columns, in any order, case or spacing. */
export class CsvHeader {
  private readonly names: string[];
  /** By byte, whether a name can start with it. */
  private readonly initials: Uint8Array;

  constructor(private readonly columns: readonly Slot[]) {
    this.names = columns.map((column) => plainName(column.name)).sort();
    const starts = (code: number): boolean => !code || this.names.some((name) => name.charCodeAt(0) === code);
    this.initials = Uint8Array.from({ length: 0x100 }, (_, byte) => Number(starts(PLAIN_ASCII[byte] ?? 0)));
  }

  /** Whether the row that the columns now hold is one. */
  matches(): boolean {
    const { columns, names } = this;
    for (let index = 0; index < columns.length; index++) {
      const { present, bytes, start } = columns[index]!;
      if (!present || this.initials[bytes[start]!] === 0) return false;
    }
    if (!columns.every((column) => names.some((name) => maySpell(column, name)))) return false;
    const found = columns.map((column) => plainName(column.written())).sort();
    return found.every((name, index) => name === names[index]);
  }
}

/** Rules out nearly every value without making a string of it. */
function maySpell({ bytes, start, end }: Slot, name: string): boolean {
  let matched = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at]! >= 0x80) return true;
    const code = PLAIN_ASCII[bytes[at]!]!;
    if (code !== 0 && code !== name.charCodeAt(matched++)) return false;
  }
  return matched === name.length;
}
