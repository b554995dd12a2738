import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test as base } from '@playwright/test';
import { deployRelease, startHost } from './static-host.js';
import { expect, Studio, collectPageErrors } from './studio.js';

const ISOLATION_HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

const test = base.extend({
  hostHeaders: [{}, { option: true }],
  host: async ({ hostHeaders }, use, testInfo) => {
    const host = await startHost(testInfo.outputPath('site'), hostHeaders);
    await use(host);
    host.stop();
  },
});

const isIsolated = (page) => page.evaluate(() => crossOriginIsolated);
const getReloadOffer = (page) => page.getByRole('status', { name: 'Update' });

/** Runs in the page. */
function breakSaving() {
  const { put } = IDBObjectStore.prototype;
  IDBObjectStore.prototype.put = () => {
    throw new DOMException('Full', 'QuotaExceededError');
  };
  window.restoreSaving = () => void (IDBObjectStore.prototype.put = put);
}

async function reloadByOffer(studio) {
  await studio.getButton('Reload').click();
  await expect(studio.page).toHaveTitle('Second release');
}

test('a plain host serves the app from a subdirectory, and work outlives a release there', async ({
  page,
  host,
}) => {
  const errors = await collectPageErrors(page, host);
  const studio = new Studio(page);
  await page.goto(host.url);
  expect(await isIsolated(page)).toBe(false);
  await studio.openExample('Georgia counties');
  await expect(studio.getMetric('AICc')).toHaveText('896.35');
  expect(host.requests.filter((path) => /service-worker|spreadsheet|pdf/.test(path))).toEqual([]);
  expect(errors).toEqual([]);

  // The host sends no policy, so it is the page's own that stops this.
  await page.evaluate(() =>
    document.head.append(Object.assign(document.createElement('script'), { text: 'window.ran = true' })),
  );
  expect(await page.evaluate(() => window.ran)).toBeUndefined();
  await expect.poll(() => errors.join()).toContain('Policy violated: script-src');

  await deployRelease(host, /^(EngineDialog|analysis.worker)/);
  await page.evaluate(breakSaving);
  const worker = page.workers().find((item) => item.url().includes('analysis.worker'));
  await worker.evaluate(() => void setTimeout(() => self.close()));
  await studio.openTab('Model');
  await studio.typeValue('Bandwidth', 70);
  await expect(page.locator('.map-pane')).toContainText('the app was updated');
  await studio.getButton('Later').click();
  await studio.getButton('Engine').click();
  await expect(getReloadOffer(page)).toContainText('Isopleth has been updated');
  await expect(page.locator('.workspace')).toBeVisible();

  // Only the save that the reload itself makes can keep the new bandwidth.
  await studio.getButton('Reload').click();
  await expect(page.getByText('The page was not reloaded')).toBeVisible();
  await page.evaluate(() => window.restoreSaving());
  await reloadByOffer(studio);
  await studio.openTab('Model');
  await expect(studio.getControl('Bandwidth').getByRole('textbox')).toHaveValue('70');
});

test.describe(() => {
  test.use({ hostHeaders: ISOLATION_HEADERS });

  test('the app works offline, and an update waits and loses no work', async ({ page, context, host }) => {
    const errors = await collectPageErrors(page, host);
    const studio = new Studio(page);
    const listCachedFiles = () =>
      page.evaluate(async () => {
        const cache = await caches.open((await caches.keys())[0]);
        return (await cache.keys()).map(({ url }) => /[^/]*$/.exec(new URL(url).pathname)[0]);
      });
    await page.goto(host.url);
    const devtools = await context.newCDPSession(page);
    expect((await devtools.send('Page.getAppManifest')).errors).toEqual([]);
    // Routing each of the copy's hundreds of files through the test is slow, and the policy allows no other host.
    await context.unrouteAll();
    await page.waitForLoadState('networkidle');
    expect(errors).toEqual([]);
    host.isReachable = false;
    await studio.getButton('Keep offline').click();
    await expect(studio.alert).toContainText('could not be kept offline');
    host.isReachable = true;
    errors.length = 0;
    await page.evaluate(() => dispatchEvent(new Event('appinstalled')));
    await studio.getButton('Works offline').waitFor({ timeout: 120_000 });
    expect(await listCachedFiles()).toEqual(
      expect.arrayContaining(readdirSync(join(host.directory, 'assets'))),
    );

    // The workers of this page were started before there was a copy.
    host.isReachable = false;
    await studio.uploadFiles('Choose a file', 'test/fixtures/formats/meuse.xlsx');
    await studio.waitUntilIdle();
    await studio.getButton('Open…').click();
    await page.reload();
    expect(await isIsolated(page)).toBe(true);
    await studio.openExample('Georgia counties');
    await expect(studio.getMetric('AICc')).toHaveText('896.35');

    const other = new Studio(await context.newPage());
    await other.page.goto(host.url);
    await deployRelease(host, /^ExportDialog/);
    host.isReachable = true;
    await page.evaluate(() => dispatchEvent(new Event('online')));
    await expect(getReloadOffer(page)).toContainText('A new version');
    host.isReachable = false;
    await other.page.reload();
    await expect(other.page).toHaveTitle('Isopleth');
    await reloadByOffer(other);

    // The new version is active, and this tab still gets the old one's chunks.
    await studio.getButton('Export').click();
    expect((await studio.downloadBytes('PDF')).toString('latin1', 0, 5)).toBe('%PDF-');
    await studio.getButton('Close').click();
    await other.page.close();
    await studio.openTab('Model');
    await studio.typeValue('Bandwidth', 70);
    await reloadByOffer(studio);
    await studio.openTab('Model');
    await expect(studio.getControl('Bandwidth').getByRole('textbox')).toHaveValue('70');
    const listDialogChunks = async () =>
      (await listCachedFiles()).filter((name) => /ExportDialog.*js/.test(name));
    await expect.poll(listDialogChunks).toEqual([expect.stringMatching(/^new-/)]);

    page.once('dialog', (dialog) => dialog.accept());
    await studio.getButton('Works offline').click();
    await expect(studio.getButton('Keep offline')).toBeVisible();
    expect(await page.evaluate(() => caches.keys())).toEqual([]);
    expect(errors).toEqual([]);
  });
});
