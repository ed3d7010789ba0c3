import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { until } from '../support/until.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!found) throw new Error(`None of ${NAMES.join(', ')} is on PATH. Install one, or set CHROMIUM to its path.`);
  return found;
}

/**
 * Starts Chromium for a test file, and gives a function that opens a blank tab for a server's dashboard. A test fails if
 * its tab throws, breaks the content security policy, or asks another origin for anything.
 */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  });
  afterAll(() => browser?.close());

  return async (server, options = {}) => {
    const page = await browser.newPage({ baseURL: server.url, viewport: { width: 1360, height: 1000 }, ...options });
    const urls = [];
    const faults = [];
    page.on('request', (request) => urls.push(request.url()));
    page.on('websocket', (socket) => urls.push(socket.url()));
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
      expect(urls.filter((url) => new URL(url.replace(/^blob:/, '')).host !== new URL(server.url).host)).toEqual([]);
    });
    return Object.assign(page, { urls });
  };
}

export const showsText = (locator, text) =>
  until(async () => expect(await locator.allTextContents()).toEqual([text].flat()));

export const totalOf = (page, measure) => page.locator(`[data-total="${measure}"]`);

/** The table's rows that are drawn, each as its first cells. */
export const drawnRows = (page, cells) =>
  page
    .locator('.rows tbody tr[aria-rowindex]')
    .evaluateAll(
      (rows, count) => rows.map((row) => [...row.cells].slice(0, count).map((cell) => cell.textContent)),
      cells,
    );

export const showsRows = (page, rows) => until(async () => expect(await drawnRows(page, rows[0].length)).toEqual(rows));

/** Points at the middle of a chart over time until its tooltip says this. */
export async function showsTip(page, text) {
  let nudge = 0;
  await until(async () => {
    const plot = page.locator('.chart [role=img]:has(canvas)');
    const { width, height } = await plot.boundingBox();
    await plot.hover({ position: { x: width / 2 + (nudge++ % 2), y: height / 2 } });
    expect((await page.locator('.tip').allTextContents()).join()).toContain(text);
  });
}
