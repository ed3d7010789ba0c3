import { afterEach, expect, test, vi } from 'vitest';
import { nextSlot } from '../../src/shared/schedule.js';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

test.each(['2026-03-08T07:00:00Z', '2026-11-01T06:00:00Z'])(
  "no slot is lost as the host's clocks change at %s",
  (at) => {
    const [change, hour] = [Date.parse(at), 3_600_000];
    vi.stubEnv('TZ', 'America/New_York');
    expect(new Date(change - 1).getTimezoneOffset()).not.toBe(new Date(change).getTimezoneOffset());
    for (const around of [change - hour, change, change + hour]) {
      for (let slot = around - 60_000; slot <= around + 60_000; slot += 30_000) {
        vi.setSystemTime(slot + 1);
        expect(nextSlot('*/30 * * * * *').getTime()).toBe(slot + 30_000);
      }
    }
  },
);
