// A new user's first minute: the size of the first screen, the steps to a first map, help, and the keyboard.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import AxeBuilder from '@axe-core/playwright';
import { listControlsWithoutHelp } from './help.js';
import { expect, test } from './shared-page.js';

/** Checks one part of the page. The themes differ in colour alone, so the dark one is checked for that. */
async function checkAccessibility(page, selector) {
  await page.locator(selector).waitFor();
  const listViolations = async (theme, axe) => {
    await page.evaluate((name) => (document.documentElement.dataset.theme = name), theme);
    const { violations } = await axe.include(selector).setLegacyMode().analyze();
    return violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${theme}, ${id}: ${html.slice(0, 160)}`));
  };
  const errors = [
    ...(await listViolations('dark', new AxeBuilder({ page }).withRules('color-contrast'))),
    ...(await listViolations('light', new AxeBuilder({ page }))),
    ...(await page.locator(selector).evaluate(listControlsWithoutHelp)),
  ];
  expect.soft(errors, selector).toEqual([]);
}

const pressKeys = async (page, keys) => {
  for (const key of keys.split(' ')) await page.keyboard.press(key);
};

/** Touches the control, and ends the touch when `hold` resolves. */
async function touch(page, control, hold) {
  const { x, y, width, height } = await control.boundingBox();
  const screen = await page.context().newCDPSession(page);
  const send = (type, touchPoints) => screen.send('Input.dispatchTouchEvent', { type, touchPoints });
  const touchStart = send('touchStart', [{ x: x + width / 2, y: y + height / 2 }]);
  await hold?.();
  await Promise.all([touchStart, send('touchEnd', [])]);
  await screen.detach();
}

/** Presses `key` until the control has the focus. */
async function tabTo(page, control, key = 'Tab') {
  const target = await control.elementHandle();
  for (let presses = 0; presses < 80; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return;
    await page.keyboard.press(key);
  }
  throw new Error(`Tab does not reach ${control}`);
}

test('the first screen loads under 300 kB of script, with no map, reader, engine or exporter', async ({
  browser,
  server,
}) => {
  // The service worker's copy for offline use is made in the background, and nothing waits for it.
  const page = await browser.newPage({ serviceWorkers: 'block' });
  const scripts = new Set();
  page.on('request', (request) => /\.(m?js|wasm)$/.test(request.url()) && scripts.add(request.url()));
  await page.goto(server.url, { waitUntil: 'networkidle' });
  await expect(page.getByRole('button', { name: 'Meuse soil' })).toBeVisible();
  const bodies = [...scripts].map((url) => readFileSync(`dist/app${new URL(url).pathname}`));
  const bytes = bodies.reduce((sum, body) => sum + gzipSync(body).length, 0);
  expect(bytes).toBeGreaterThan(50_000);
  expect(bytes).toBeLessThan(300_000);
  expect([...scripts].join()).not.toMatch(/Workspace|worker|engine|Export/);
  expect(Buffer.concat(bodies).toString()).not.toMatch(
    /maplibregl-canvas|deck\.gl|%PDF|UndetectableDelimiter/,
  );
  await page.close();
});

test('a file in an unnamed projection is mapped in one click, and every view has help and passes axe', async ({
  page,
  studio,
}) => {
  await checkAccessibility(page, '.app');
  const rows = Array.from({ length: 40 }, (_, i) => {
    const [east, north] = [(i * 37) % 100, (i * 61) % 97];
    return [500_000 + 10 * east, 5_200_000 + 10 * north, Math.sin(east / 20) + north / 50];
  });
  await studio.dropFile('plots.csv', ['easting,northing,depth', ...rows].join('\n'));
  await page.getByRole('dialog').waitFor();
  await checkAccessibility(page, 'dialog');
  await studio.getButton('Use a bare plane').click();
  await studio.waitUntilIdle();
  await expect(studio.legend).toContainText('Estimate of depth');

  await page.locator('.plot svg').waitFor();
  await checkAccessibility(page, '.app');

  await touch(page, studio.getButton('Draw: circle'), () => expect(page.locator('.focus-tip')).toBeVisible());
  await expect(page.locator('.focus-tip')).toContainText('Drag outward from the centre');
  // Had the long touch pressed the button, this tap would release it.
  await touch(page, studio.getButton('Draw: circle'));
  await expect(studio.getButton('Draw: circle')).toHaveAttribute('aria-pressed', 'true');
  await page.keyboard.press('Escape');

  for (const name of ['depth', 'New column…', 'Dates to rows…']) {
    await studio.getButton(name).dispatchEvent('click');
    await checkAccessibility(page, 'dialog');
    await page.keyboard.press('Escape');
  }
  for (const name of ['Regions', 'Model', 'Style']) {
    await studio.openTab(name);
    await checkAccessibility(page, '.sidebar');
  }
  const drawerTabs = {
    Table: '[role=gridcell]',
    Explore: '.plot svg',
    Validate: '.tab-layout',
    Compare: '.wide-section',
    Ask: '.menu',
  };
  for (const [name, content] of Object.entries(drawerTabs)) {
    await studio.openTab(name);
    await page.locator(`.drawer ${content}`).first().waitFor();
    await checkAccessibility(page, '.drawer');
  }
  await studio.getButton('Export').click();
  await checkAccessibility(page, 'dialog');
  await studio.openTab('Data and report');
  await checkAccessibility(page, 'dialog');
});

test('the keyboard alone opens an example, reads and selects on the map, draws and edits a region and exports', async ({
  page,
  studio,
}) => {
  await tabTo(page, page.getByRole('button', { name: 'Meuse soil' }));
  await pressKeys(page, 'Enter');
  await studio.waitUntilIdle();

  await tabTo(page, studio.getButton('Draw: rectangle'));
  await expect(page.locator('.focus-tip')).toContainText('Draw a region');
  await pressKeys(page, 'Enter');
  await expect(page.getByRole('tooltip')).toBeHidden();
  await pressKeys(
    page,
    'Shift+ArrowLeft Shift+ArrowUp Enter' + ' Shift+ArrowRight Shift+ArrowDown'.repeat(3) + ' Enter',
  );
  await expect(studio.status).toContainText(/ · \d\d rows/);
  const fitted = /(\d+) rows/.exec(await studio.status.innerText())[1];

  // A box with the same corners selects the rows that the region holds.
  await pressKeys(page, 'Shift+Enter' + ' Shift+ArrowLeft Shift+ArrowUp'.repeat(3) + ' Shift+Enter');
  await pressKeys(page, 'Shift+ArrowRight Shift+ArrowDown');
  await expect(page.getByRole('tooltip')).toContainText(/Estimate of zinc \(ppm\)\d/);
  await tabTo(page, page.getByRole('tab', { name: 'Diagnostics' }));
  await pressKeys(page, 'ArrowRight');
  await expect(page.getByText(`Only the ${fitted} selected`)).toBeVisible();
  await tabTo(page, page.getByRole('grid'));
  await pressKeys(page, 'Home Shift+PageDown');
  await expect(page.getByText('Only the 11 selected')).toBeVisible();

  await tabTo(page, studio.getButton('Edit the shape').last(), 'Shift+Tab');
  await pressKeys(page, 'Enter');
  const waitForRowCountChange = async (before) => {
    await expect(studio.status).toContainText(new RegExp(` · (?!${before} )\\d+ rows`));
    return Number(/(\d+) rows/.exec(await studio.status.innerText())[1]);
  };
  await pressKeys(page, 'Shift+ArrowLeft '.repeat(3) + 'Shift+ArrowDown '.repeat(3) + 'Control+Enter');
  const widened = await waitForRowCountChange(fitted);
  expect(widened).toBeGreaterThan(Number(fitted));
  await pressKeys(page, 'Shift+Enter Shift+ArrowRight Shift+ArrowUp Enter');
  const moved = await waitForRowCountChange(widened);
  await pressKeys(page, 'Escape');
  await studio.waitUntilIdle();

  await tabTo(page, studio.getButton('Export'), 'Shift+Tab');
  await pressKeys(page, 'Enter');
  await expect(studio.getButton('Save SVG')).toBeEnabled();
  await tabTo(page, studio.getButton('Save SVG'));
  const download = page.waitForEvent('download');
  await pressKeys(page, 'Enter');
  expect(readFileSync(await (await download).path(), 'utf8')).toContain(`${moved} rows`);
  await tabTo(page, studio.getButton('Close'), 'Shift+Tab');
  await pressKeys(page, 'Enter');
  await expect(studio.getButton('Export')).toBeFocused();
});
