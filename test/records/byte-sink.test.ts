import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ByteSink } from '../../src/shared/records/byte-sink.js';

it('copies any range exactly, also bytes that spell a NaN', () => {
  const bytes = fc.array(fc.constantFrom(0, 1, 0x41, 0x7f, 0x80, 0xf0, 0xf7, 0xff), { maxLength: 700, size: 'max' });
  fc.assert(
    fc.property(bytes, fc.nat(9), fc.nat(9), (values, start, written) => {
      const source = Buffer.from(values);
      const sink = new ByteSink();
      sink.length = written;
      sink.putRange(source, Math.min(start, source.length), source.length);
      expect(sink.from(written).equals(source.subarray(start))).toBe(true);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
