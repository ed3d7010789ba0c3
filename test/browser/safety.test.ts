import { expect, test } from 'vitest';
import { serve } from '../support/platform.js';
import { showsRows, showsText, showsTip, totalOf, useChromium } from './browser.js';
import { SHOP, order } from './shop.js';

const openTab = useChromium();

test('text from records is only ever text: in tables, pickers, legends, tooltips and the URL', async () => {
  const markup = '<img src=x onerror=alert(1)><marquee>{a|b}&amp;"#?%';
  await using server = await serve({ config: SHOP });
  const page = await openTab(server);
  const at = '2020-03-01T10:00:00Z';
  await order(
    server,
    [markup, '__proto__', null].map((text) => ({ item: text, region: text, at })),
  );
  const expectNoMarkup = async () => expect(await page.locator('img, marquee').count()).toBe(0);

  await page.goto('/#/views/by_minute');
  await showsText(page.locator('figcaption .key'), ['(none)', markup, '__proto__']);
  await showsTip(page, `(none)1${markup}1__proto__1`);
  await expectNoMarkup();

  await page.goto('/#/views/depots');
  await showsText(page.locator('.strays'), `Not on this map: (none), ${markup}, __proto__`);
  await expectNoMarkup();

  await page.goto('/#/views/by_region');
  await page.getByRole('button', { name: markup }).click();
  await showsRows(page, [[markup, markup, '1']]);
  await page.getByRole('button', { name: 'region All' }).click();
  await page.getByRole('checkbox', { name: markup }).waitFor();
  await expectNoMarkup();
  await page.keyboard.press('Escape');
  await page.getByRole('button', { name: '(none)' }).click();
  await showsRows(page, [['—', '—', '1']]);
});

test('the page asks for each token when it needs it, and puts neither in a URL', async () => {
  const [read, write] = ['read+token/0123456789==', 'write-token-0123456789'];
  await using server = await serve({ config: SHOP, env: { SEAMLINE_READ_TOKEN: read, SEAMLINE_WRITE_TOKEN: write } });
  const page = await openTab(server);
  const enter = async (token) => {
    await page.getByLabel('Token', { exact: true }).fill(token);
    await page.keyboard.press('Enter');
  };
  await page.goto('/#/views/by_region');
  await enter('wrong-0123456789');
  await showsText(page.getByRole('alert'), 'The server did not accept that token.');
  await enter(read);
  await showsText(totalOf(page, 'orders'), '0');
  await page.reload();
  await order(server, [{}], { authorization: `Bearer ${write}` });
  await showsText(totalOf(page, 'orders'), '1');

  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download CSV').click()]);
  expect(await download.failure()).toBeNull();

  await page.getByRole('button', { name: 'Recompute' }).click();
  await enter(read);
  await page.getByRole('dialog').getByRole('alert').waitFor();
  await enter(write);
  await showsText(page.locator('.tile .keys').first(), 'batch 1 speed 0');

  expect(page.urls.some((url) => url.startsWith('ws:'))).toBe(true);
  expect([...page.urls, page.url()].filter((url) => /0123456789|bearer|token/i.test(url))).toEqual([]);

  await page.getByRole('button', { name: 'Forget the token' }).click();
  await page.getByRole('heading', { name: 'This server needs a token' }).waitFor();
});
