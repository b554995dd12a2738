// Exports the README's figures from the production build, as a user would.
import { chromium } from '@playwright/test';
import { launchOptions } from './chromium.js';
import { serveBuild } from './serve-build.js';

const FIGURES = [
  {
    name: 'kriging',
    example: 'Meuse soil',
    layout: { Maps: 'uncertainty' },
    title: 'Zinc in the topsoil of the Meuse flood plain',
  },
  {
    name: 'mgwr',
    example: 'Georgia at many scales',
    presses: ['Hatch'],
    layout: { Maps: 'coefficients' },
    switches: ['One scale'],
    title: 'What goes with a bachelor’s degree in Georgia, 1990',
  },
  {
    name: 'clusters',
    example: 'The mix of jobs',
    title: 'Counties whose wages answer alike to the mix of jobs',
  },
];

async function choose(page, choices) {
  for (const [label, value] of Object.entries(choices))
    await page.getByLabel(label, { exact: true }).selectOption(value);
}

const server = await serveBuild();
const browser = await chromium.launch(launchOptions());
try {
  for (const { name, example, presses = [], layout, switches = [], title } of FIGURES) {
    const page = await browser.newPage();
    await page.goto(server.url);
    await page.getByRole('button', { name: example }).click();
    await page.locator('[data-status=done]').waitFor({ timeout: 300_000 });
    await page.getByRole('tab', { name: 'Style' }).click();
    for (const label of presses) await page.getByRole('button', { name: label, exact: true }).click();
    await page.getByRole('button', { name: 'Export' }).click();
    await choose(page, { ...layout, 'Resolution of the PNG': '300' });
    for (const label of switches) await page.getByRole('switch', { name: label }).check();
    await page.getByRole('textbox', { name: 'Title' }).fill(title);
    const download = page.waitForEvent('download');
    await page.getByRole('button', { name: 'Save PNG' }).click();
    await (await download).saveAs(`docs/figures/${name}.png`);
    await page.close();
  }
} finally {
  await browser.close();
  server.stop();
}
