import { readFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import { expect, it } from 'vitest';
import { servers } from '../support/backend.js';
import { kcat } from '../support/kafka.js';
import { serve, shippedConfig } from '../support/platform.js';
import { hasRealData, realData } from '../support/real-data.js';
import { salesLines } from '../support/sales.js';
import { until } from '../support/until.js';

/** What a flush does to one namespace. Other tests share this Redis; test/faults flushes a whole one. */
async function emptyRedis(namespace) {
  const redis = new Redis(servers.redis);
  const deleteAll =
    "local keys = redis.call('keys', ARGV[1]) for _, key in ipairs(keys) do redis.call('del', key) end return #keys";
  expect(await redis.eval(deleteAll, 0, `*${namespace}*`).finally(() => redis.disconnect())).toBeGreaterThan(0);
}

it.skipIf(!hasRealData)(
  "counts kcat's sales with each role in a process of its own, and again after Redis is emptied",
  async () => {
    await using serving = await serve({ roles: 'serving' });
    await using speed = await serve({ roles: 'speed', beside: serving });
    await using batch = await serve({ roles: 'batch', beside: serving, config: shippedConfig('0 0 1 1 *') });
    const produce = (input) => kcat(['-P', '-t', serving.topic('sales')], { input });
    const reaches = (total) =>
      until(async () =>
        expect(await serving.get('/views/sales_by_state')).toMatchObject({ complete: true, totals: { total } }),
      );

    await produce(readFileSync(realData('sales/article-products.csv'), 'utf8'));
    await reaches(10_000);
    expect((await serving.get('/views/sales_by_state')).rows).toHaveLength(255);
    expect((await serving.get('/sales/Laptop')).totals).toEqual({ total: 2062 });
    expect((await serving.get('/sales/Laptop?state=NY')).totals).toEqual({ total: 57 });
    expect((await serving.get('/sales/Phone?state=OK')).totals).toEqual({ total: 58 });
    expect((await serving.post('/recompute?stream=sales')).runs).toMatchObject([{ records: 10_000, drift: 0 }]);

    await produce(salesLines(500).join('\n'));
    await reaches(10_500);
    await emptyRedis(serving.namespace);
    await serving.restart();
    await reaches(10_500);
    await produce(salesLines(500).join('\n'));
    await reaches(11_000);
    expect((await serving.post('/recompute?stream=sales')).runs).toMatchObject([{ records: 1000, drift: 0 }]);

    const { processes } = await serving.get('/status');
    expect(processes.filter((process) => process.configDiffers).map((process) => process.roles)).toEqual([['batch']]);
    for (const member of [speed, batch]) expect((await member.request('/readyz')).status).toBe(200);
  },
);
