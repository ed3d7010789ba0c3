import { readFile } from 'node:fs/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { serve } from '../support/platform.js';
import { until } from '../support/until.js';
import { showsRows, showsText, showsTip, totalOf, useChromium } from './browser.js';
import { SHOP, order } from './shop.js';

const openTab = useChromium();
const EXACT = '12345678901234567890.123456789012345678';

let server;
beforeAll(async () => {
  server = await serve({ config: SHOP });
  await order(server, [
    { item: 'kettle', region: 'NY', price: '10', at: '2020-03-01T10:00:01Z' },
    { item: 'kettle', region: 'new york', price: '9', at: '2020-03-01T10:01:05Z' },
    { item: 'kettle', region: 'Québec', price: '14', at: '2020-03-01T10:01:35Z' },
    { item: 'kettle', region: 'Lyon', price: '7', at: '2020-03-01T10:01:45Z' },
    { item: 'kettle', region: 'Lyon', price: '8', at: '2020-03-01T10:02:05Z' },
    { item: 'toaster', region: 'TX', price: EXACT, at: '2020-03-01T10:01:55Z' },
    { item: 'toaster', region: 'DEU', price: '3', at: '2020-03-01T10:02:01Z' },
    { item: 'toaster', region: 'Japan', price: '20', at: '2020-03-01T10:02:02Z' },
    { item: 'toaster', region: 'Turin', price: '0.1', at: '2020-03-01T10:02:03Z' },
  ]);
});
afterAll(() => server?.[Symbol.asyncDispose]());

const shadedRegions = (page) =>
  page.locator('.shaded').evaluateAll((paths) => paths.map((path) => path.dataset.region).sort());

test('the overview draws every view, on a phone without scrolling sideways', async () => {
  const page = await openTab(server, { viewport: { width: 375, height: 700 } });
  await page.goto('/');
  await showsText(page.locator('.gallery .placeholder strong'), 'No records yet');
  await until(async () => expect(await page.locator('.gallery canvas').count()).toBe(2));
  for (const [path, landmark] of [
    ['/', '.shaded'],
    ['/pipeline', '.stream'],
    ['/views/prices', '.rows'],
  ]) {
    await page.goto(`/#${path}`);
    await page.locator(landmark).first().waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  }
});

test('maps match regions by code or by name, and name what they cannot place', async () => {
  const page = await openTab(server);
  for (const [view, regions] of [
    ['by_province', ['QC']],
    ['by_country', ['DE', 'JP']],
    ['by_region', ['NY', 'TX']],
  ]) {
    await page.goto(`/#/views/${view}`);
    await until(async () => expect(await shadedRegions(page)).toEqual(regions));
  }
  await showsText(page.locator('.strays'), 'Not on this map: Lyon, DEU, Japan, Québec, Turin');
  await showsText(page.locator('.scale'), '1  2');
  await page.locator('[data-region=TX]').hover();
  await showsText(page.locator('.tip'), 'TexasTX 1batch 0 speed 1');

  await page.getByRole('group', { name: 'item' }).getByRole('button', { name: 'toaster' }).click();
  await until(async () => expect(await shadedRegions(page)).toEqual(['TX']));
});

test('charts over time show records however old: candles of one series, the latest by place, the fullest window', async () => {
  const page = await openTab(server);
  await page.goto('/#/views/prices');
  await showsTip(page, '2020-03-01 10:01:00 UTCo9h14l7c7n3');
  await page.goto('/#/views/depots');
  await showsText(page.locator('.place text'), ['Lyon8', 'Turin0.1']);
  await page.goto('/#/views/popular');
  await showsText(page.locator('.ranked li'), ['toaster4 ↑1', 'kettle2 ↓1']);
});

test('the URL holds the filters, the order, the measure and the time range', async () => {
  const page = await openTab(server);
  await page.goto('/#/views/by_region');
  await page.getByRole('button', { name: 'item All' }).click();
  await page.getByRole('checkbox', { name: 'toaster' }).click();
  await page.locator('.tile', { hasText: 'revenue' }).click();
  await page.getByRole('columnheader', { name: 'revenue', exact: true }).getByRole('button').click();
  await until(() =>
    expect(new URL(page.url()).hash).toBe('#/views/by_region?where.item=toaster&measure=revenue&orderBy=revenue'),
  );

  const rows = [
    ['Turin', '0.1'],
    ['DEU', '3'],
    ['Japan', '20'],
    ['TX', EXACT],
  ].map(([region, revenue]) => ['toaster', region, '1', revenue]);
  await page.reload();
  await showsRows(page, rows);
  await showsText(page.locator('.caption'), 'revenue by region');

  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download CSV').click()]);
  expect(download.suggestedFilename()).toBe('by_region.csv');
  const lines = (await readFile(await download.path(), 'utf8')).trim().split(/\r?\n/);
  expect(lines).toEqual(['item,region,orders,revenue', ...rows.map((row) => row.join())]);

  await page.goBack();
  await showsRows(page, rows.toReversed());

  await page.goto('/#/views/by_minute');
  await page.getByRole('button', { name: 'time All' }).click();
  await page.getByLabel('From (UTC)').fill('2020-03-01T10:02');
  await page.getByRole('button', { name: 'Apply' }).click();
  await showsText(totalOf(page, 'orders'), '4');
  expect(decodeURIComponent(page.url())).toContain('?from=2020-03-01T10:02:00Z');
  await page.getByRole('button', { name: 'Last 1h' }).click();
  await showsText(page.locator('.placeholder strong'), ['No rows match', 'No rows match']);
});

test('a URL that the server refuses shows its reason, and Reset leads back', async () => {
  const page = await openTab(server);
  await page.goto('/#/views/by_region?orderBy=colour');
  await page
    .getByRole('region', { name: 'Table' })
    .getByText(/colour/)
    .waitFor();
  await page.getByRole('link', { name: 'Reset' }).click();
  await page.getByRole('heading', { name: '8 rows' }).waitFor();
});

test('the keyboard alone opens a view, filters it and sorts it', async () => {
  const page = await openTab(server);
  const tabTo = async (locator) => {
    await locator.waitFor();
    for (let presses = 0; !(await locator.evaluate((element) => element === document.activeElement)); presses++) {
      expect(presses).toBeLessThan(40);
      await page.keyboard.press('Tab');
    }
  };
  await page.goto('/#/pipeline');
  await tabTo(page.getByRole('navigation').getByRole('link', { name: 'by_region' }));
  await page.keyboard.press('Enter');
  await tabTo(page.getByRole('button', { name: 'item All' }));
  await page.keyboard.press('Enter');
  await page.getByRole('checkbox', { name: 'toaster' }).waitFor();
  await page.keyboard.type('toa');
  await page.keyboard.press('Enter');
  await showsText(totalOf(page, 'orders'), '4');
  await page.keyboard.press('Escape');
  await showsText(page.locator('button[aria-expanded=false]:focus bdi'), 'toaster');
  await tabTo(page.getByRole('columnheader', { name: 'revenue' }).getByRole('button'));
  await page.keyboard.press('Space');
  await showsRows(
    page,
    ['TX', 'Japan', 'DEU', 'Turin'].map((region) => ['toaster', region]),
  );
});

test('the theme follows the system until the user chooses one', async () => {
  const page = await openTab(server, { colorScheme: 'dark' });
  const brightness = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  await page.goto('/#/pipeline');
  expect(await brightness()).toBeLessThan(50);
  await page.getByRole('button', { name: 'Use the light theme' }).click();
  await page.reload();
  expect(await brightness()).toBeGreaterThan(200);
});
