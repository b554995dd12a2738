// Retakes the gallery's pictures and the README's from the production build. Build again afterwards.
// Given parts of examples' titles, it retakes only theirs.
import { chromium } from '@playwright/test';
import { launchOptions } from './chromium.js';
import { serveBuild } from './serve-build.js';

const PAINT_MILLISECONDS = 2500;

const server = await serveBuild();
const browser = await chromium.launch(launchOptions());

async function openExample(title, viewport, style) {
  const page = await browser.newPage({ viewport });
  await page.goto(server.url);
  if (style)
    await page.evaluate((rules) => {
      // The page's policy forbids a style element.
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(rules);
      document.adoptedStyleSheets.push(sheet);
    }, style);
  const card = page.locator('.example', { hasText: title });
  const picture = await card.locator('img').getAttribute('src');
  await card.click();
  await page.locator('[data-status=done]').waitFor({ state: 'attached', timeout: 300_000 });
  await page.waitForTimeout(PAINT_MILLISECONDS);
  return { page, picture };
}

/** Gives the titles of all the examples. */
async function retakeReadme() {
  const { page } = await openExample('Meuse soil', { width: 1440, height: 900 });
  await page.mouse.move(830, 440);
  await page.screenshot({ path: 'docs/screenshot.png' });
  await page.getByRole('button', { name: 'Open…' }).click();
  const texts = await page.locator('.example').allInnerTexts();
  await page.close();
  return texts.map((text) => text.trim().split('\n')[0]);
}

try {
  const mapAlone =
    '.map-pane { position: fixed !important; inset: 0; z-index: 9 } .map-pane > :not(.map) { display: none }';
  for (const title of process.argv.length > 2 ? process.argv.slice(2) : await retakeReadme()) {
    const { page, picture } = await openExample(title, { width: 840, height: 480 }, mapAlone);
    await page.screenshot({ path: `public/${picture}`, quality: 82 });
    await page.close();
  }
} finally {
  await browser.close();
  server.stop();
}
