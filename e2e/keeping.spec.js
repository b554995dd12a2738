import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { expect, Studio, test } from './studio.js';

const PROJECT = 'test/fixtures/project-v1.isopleth';

const expectAutosaved = (page) => expect(page.locator('.autosave')).toHaveText('Kept in this browser');
const getRangeInput = (studio) => studio.getControl('Range').getByRole('textbox');

async function setRange(studio, range) {
  await studio.typeValue('Range', range);
  await studio.waitUntilIdle();
  await expectAutosaved(studio.page);
}

test('a reload brings the work back, and so does a new tab after a crash', async ({
  page,
  context,
  server,
  studio,
}) => {
  await studio.openExample('Meuse soil');
  await setRange(studio, 777);
  const before = await studio.exportText('recipe.json');
  await page.reload();
  await studio.waitUntilIdle();
  expect(await studio.exportText('recipe.json')).toBe(before);

  await setRange(studio, 888);
  const crashed = page.waitForEvent('crash');
  (await context.newCDPSession(page)).send('Page.crash').catch(() => {});
  await crashed;
  const next = new Studio(await context.newPage());
  await next.page.goto(server.url);
  await expect(next.page.getByRole('region', { name: 'Recent work' }).getByRole('listitem')).toHaveCount(1);
  await next.page.getByRole('button', { name: 'meuse.csv' }).click();
  await expect(getRangeInput(next)).toHaveValue('888');
});

test('two tabs on one piece of work each keep their own', async ({ page, context, server, studio }) => {
  await studio.openExample('Meuse soil');
  await setRange(studio, 500);
  const other = new Studio(await context.newPage());
  await other.page.goto(server.url);
  await other.page.getByRole('button', { name: 'meuse.csv' }).click();
  await setRange(other, 600);
  for (const [item, range] of [
    [studio, '500'],
    [other, '600'],
  ]) {
    await item.page.bringToFront();
    await item.page.reload();
    await expect(getRangeInput(item)).toHaveValue(range);
  }
  await page.bringToFront();
  await studio.getButton('Open…').click();
  await expect(page.getByRole('region', { name: 'Recent work' }).getByRole('listitem')).toHaveCount(2);
});

test('a full store is reported, and once there is room for the data and the recipe they are kept', async ({
  page,
  context,
  studio,
}) => {
  const [session, { origin }] = [await context.newCDPSession(page), new URL(page.url())];
  async function setFreeQuota(bytes) {
    const { usage } = await session.send('Storage.getUsageAndQuota', { origin });
    await session.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: usage + bytes });
  }
  await setFreeQuota(1);
  await studio.openExample('Meuse soil');
  await expect(studio.alert).toContainText(/storage is full.*Save/);
  await expect(page.locator('.autosave')).toHaveText('Not kept in this browser');

  // The result alone is several times this.
  await setFreeQuota(150_000);
  await setRange(studio, 777);
  await page.reload();
  await studio.openTab('Model');
  await expect(getRangeInput(studio)).toHaveValue('777');
});

/** Runs in the page: the next save makes all its writes, and then never commits. */
function stallSaving() {
  const { put } = IDBObjectStore.prototype;
  IDBObjectStore.prototype.put = function (...args) {
    const keepOpen = () => (this.count().onsuccess = keepOpen);
    if (this.name === 'works') window.isStalled = Boolean(keepOpen());
    return put.apply(this, args);
  };
}

test('a reload in the middle of a save loses nothing', async ({ page, studio }) => {
  await studio.openExample('Meuse soil');
  await studio.reduceResolution();
  await setRange(studio, 777);
  await page.evaluate(stallSaving);
  await studio.typeValue('Range', 888);
  await expect.poll(() => page.evaluate(() => window.isStalled)).toBe(true);
  await expect(page.locator('.autosave')).toHaveText('Keeping…');
  page.once('dialog', (warning) => warning.accept());
  await page.reload();
  await studio.openTab('Model');
  await expect(getRangeInput(studio)).toHaveValue('888');
  await studio.waitUntilIdle();
  await expectAutosaved(page);
  await expect(studio.alert).toHaveCount(0);
  await studio.getButton('Open…').click();
  await expect(page.getByRole('region', { name: 'Recent work' }).getByRole('listitem')).toHaveCount(1);
});

test('a forbidden store is reported', async ({ page, studio }) => {
  await page.addInitScript(() => {
    IDBFactory.prototype.open = () => {
      throw new DOMException('Denied', 'SecurityError');
    };
  });
  await page.reload();
  await studio.openExample('Meuse soil');
  await expect(studio.alert).toContainText('does not allow it');
});

async function expectTheFixture({ page, studio }) {
  await expect(studio.legend).toContainText('Predictive SD of the surface');
  await studio.waitUntilIdle();
  await expect(studio.alert).toHaveCount(0);
  const saved = JSON.parse(Buffer.from(unzipSync(readFileSync(PROJECT))['project.json'])).recipe;
  expect(JSON.parse(await studio.exportText('recipe.json'))).toMatchObject(saved);
  await expect(page.locator('.chips')).toContainText('sqrt_meuse-dist');
}

test('a project of version 1 opens, and can be saved and opened again', async ({ page, studio }) => {
  await studio.uploadFiles('Choose a file', PROJECT);
  await expectTheFixture({ page, studio });
  const download = page.waitForEvent('download');
  await studio.getButton('Save').click();
  const again = readFileSync(await (await download).path());
  await studio.getButton('Open…').click();
  await studio.uploadFiles('Choose a file', 'renamed.zip', again);
  await expectTheFixture({ page, studio });
});

test('an autosave of version 1 opens', async ({ page, studio }) => {
  const record = JSON.parse(readFileSync('test/fixtures/autosave-v1.json', 'utf8'));
  const members = unzipSync(readFileSync(PROJECT));
  const ids = [record.files.data, ...Object.values(record.files.attached), record.files.predict];
  // The store is made as version 1 made it, on a page that runs none of the app.
  await page.goto(`${page.url()}icon.svg`);
  await page.evaluate(
    ([work, files]) =>
      new Promise((resolve) => {
        indexedDB.deleteDatabase('isopleth');
        const request = indexedDB.open('isopleth', 1);
        request.onupgradeneeded = () => {
          request.result.createObjectStore('works', { keyPath: 'id' }).put(work);
          request.result.createObjectStore('outcomes');
          const store = request.result.createObjectStore('files');
          for (const [id, bytes] of files) store.put(new Blob([Uint8Array.from(bytes)]), id);
        };
        request.onsuccess = () => resolve(request.result.close());
      }),
    [record, ids.map((id, i) => [id, [...members[`data/${i}`]]])],
  );
  await page.goto(page.url().replace('icon.svg', ''));
  await page.getByRole('button', { name: record.title }).click();
  await studio.openTab('Model');
  await expectTheFixture({ page, studio });
});
