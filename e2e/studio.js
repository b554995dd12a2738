// The page object and the fixtures of the browser tests, which run on the production build.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { test as base, expect } from '@playwright/test';
import { PNG } from 'pngjs';
import { serveBuild } from '../scripts/serve-build.js';

export { expect };

export class Studio {
  constructor(page) {
    this.page = page;
    this.status = page.locator('.status-bar');
    this.legend = page.getByRole('figure', { name: 'Legend' });
    this.alert = page.getByRole('alert');
  }

  getButton = (name) => this.page.getByRole('button', { name, exact: true });
  openTab = (name) => this.page.getByRole('tab', { name }).click();
  selectOption = (label, option) =>
    this.page.getByRole('combobox', { name: label, exact: true }).selectOption(option);
  getControl = (label) => this.page.getByRole('group', { name: label, exact: true });
  getMetric = (label) =>
    this.page
      .getByRole('row')
      .filter({ has: this.page.getByRole('rowheader', { name: label, exact: true }) })
      .getByRole('cell');

  async waitUntilIdle() {
    // Each failed poll of an `expect` serialises the whole page, which takes CPU time from the fit.
    await this.page.locator('.status-bar[data-status=done]').waitFor({ timeout: 150_000 });
    await expect(this.page.locator('.map-pane')).toHaveAttribute('data-ready', 'true');
  }

  async openExample(title) {
    await this.page.getByRole('button', { name: title }).click();
    await this.waitUntilIdle();
  }

  /** Lowers the surface's resolution, for a test that refits several times. Leaves the Model tab open. */
  async reduceResolution() {
    await this.openTab('Style');
    await this.selectOption('Resolution', '64');
    await this.openTab('Model');
  }

  async pickModel(id) {
    const radio = this.page.locator(`input[name=model][value=${id}]`);
    if (!(await radio.isVisible()))
      await this.page.locator('details', { has: radio }).locator('summary').click();
    await radio.check();
  }

  /** Chooses files through a button's file chooser. If given, `text` replaces the contents of the file at `path`. */
  async uploadFiles(button, path, text) {
    const chooser = this.page.waitForEvent('filechooser');
    await this.getButton(button).click();
    const files = [path].flat().map((item) => ({
      name: basename(item),
      mimeType: 'text/plain',
      buffer: Buffer.from(text ?? readFileSync(item)),
    }));
    await (await chooser).setFiles(files);
  }

  /** Returns the statistics in a column's summary, keyed by label. */
  async readColumnSummary(column) {
    await this.page.locator('.columns').getByRole('button', { name: column, exact: true }).click();
    const rows = await this.page.getByRole('dialog').getByRole('row').allInnerTexts();
    await this.getButton('Close').click();
    return Object.fromEntries(rows.map((row) => row.split('\t')));
  }

  async dropFile(name, text) {
    const dataTransfer = await this.page.evaluateHandle(
      ([fileName, contents]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([contents], fileName));
        return transfer;
      },
      [name, text],
    );
    await this.page.locator('.app').dispatchEvent('drop', { dataTransfer });
  }

  async typeValue(label, value) {
    const input = this.getControl(label).getByRole('textbox');
    await input.fill(String(value));
    await input.press('Enter');
  }

  /** Converts a pixel offset from the centre of the framed data to screen coordinates. */
  async getScreenPoint([right, down]) {
    const { x, y, width, height } = await this.page.locator('.map').boundingBox();
    const offset = await this.page.locator('.map > div').getAttribute('data-offset');
    const [offsetX, offsetY] = (offset ?? '0,0').split(',').map(Number);
    return [x + width / 2 + offsetX + right, y + height / 2 + offsetY + down];
  }

  async clickMap(...points) {
    for (const point of points) {
      await this.page.mouse.move(...(await this.getScreenPoint(point)), { steps: 2 });
      await this.page.mouse.down();
      await this.page.mouse.up();
    }
  }

  async dragMap(from, ...path) {
    await this.page.mouse.move(...(await this.getScreenPoint(from)), { steps: 2 });
    await this.page.mouse.down();
    // The first move is short, because a drag starts where it is first detected.
    await this.page.mouse.move(...(await this.getScreenPoint([from[0] + 3, from[1] + 2])));
    for (const point of path)
      await this.page.mouse.move(...(await this.getScreenPoint(point)), { steps: path.length > 1 ? 1 : 12 });
    await this.page.mouse.up();
  }

  async hoverMap(point) {
    await this.page.mouse.move(...(await this.getScreenPoint(point)), { steps: 2 });
    const readout = this.page.getByRole('tooltip');
    await expect(readout).toBeVisible();
    return readout;
  }

  async getColourAt(point) {
    const [x, y] = await this.getScreenPoint(point);
    return [
      ...PNG.sync
        .read(await this.page.screenshot({ clip: { x, y, width: 2, height: 2 } }))
        .data.subarray(0, 3),
    ];
  }

  /** Presses a button that saves a file, and returns the file's bytes. */
  async downloadBytes(name) {
    const download = this.page.waitForEvent('download', { timeout: 120_000 });
    await this.getButton(`Save ${name}`).click();
    return readFileSync(await (await download).path());
  }

  downloadText = async (name) => (await this.downloadBytes(name)).toString();

  /** Saves one file from the export dialog, opening and closing it. */
  async exportText(name) {
    await this.getButton('Export').click();
    if (name.includes('.')) await this.openTab('Data and report');
    const contents = await this.downloadBytes(name);
    await this.getButton('Close').click();
    return contents.toString();
  }
}

export const parseDisplayedNumber = (text) => Number(text.replace('−', '-').replaceAll(',', ''));

/** Runs in a page or a worker. A violation that a library catches would otherwise leave no trace. */
function reportViolations() {
  addEventListener('securitypolicyviolation', ({ violatedDirective, blockedURI, sourceFile }) =>
    console.error(`Policy violated: ${violatedDirective} blocked ${blockedURI} in ${sourceFile}`),
  );
}

/** Returns a list that collects console errors, policy violations and requests to other hosts, which are blocked. */
export async function collectPageErrors(page, server) {
  const errors = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.stack));
  await page.addInitScript(reportViolations);
  // A worker may exit before the script reaches it.
  page.on('worker', (worker) => worker.evaluate(reportViolations).catch(() => {}));
  await page.context().route(
    (url) => /^http/.test(url.protocol) && !url.href.startsWith(server.url),
    (route) => (errors.push(`Outside request: ${route.request().url()}`), route.abort()),
  );
  return errors;
}

/** Every test ends by checking that there was no console error and no request to another host. */
export const test = base.extend({
  server: [
    // eslint-disable-next-line no-empty-pattern -- Playwright requires the pattern
    async ({}, use) => {
      const server = await serveBuild();
      await use(server);
      server.stop();
    },
    { scope: 'worker' },
  ],
  studio: async ({ page, server }, use) => {
    const errors = await collectPageErrors(page, server);
    await page.goto(server.url);
    await use(new Studio(page));
    expect(errors).toEqual([]);
  },
});
