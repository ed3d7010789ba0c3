import { expect, it } from 'vitest';
import { SIMULATED_STREAMS, simulatorOf } from '../../src/ingest/simulate/index.js';
import { loadConfig } from '../../src/shared/config/load.js';
import { loadDecoder } from '../../src/shared/decode/index.js';

const { definitions } = await loadConfig();
const made = (stream, seed) => {
  const simulator = simulatorOf(stream, seed);
  return Array.from({ length: 500 }, (_, index) => simulator.record(1_700_000_000_000 + index * 1000));
};

it('knows every shipped stream', () => expect(SIMULATED_STREAMS).toEqual(definitions.streams.map(({ name }) => name)));

it.each(definitions.streams)('fills every field of $name, the same for the same seed', async ({ name, decoding }) => {
  const decoder = await loadDecoder(decoding);
  for (const record of made(name, 1)) {
    const decoded = decoder.decode({ key: null, value: Buffer.from(record), timestamp: 0 });
    expect(decoded.kind, record).toBe('record');
    expect(Object.values(decoded.fields), record).not.toContain(null);
  }
  expect(made(name, 1)).toEqual(made(name, 1));
  expect(made(name, 1)).not.toEqual(made(name, 2));
});
