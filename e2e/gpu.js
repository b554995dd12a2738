// Helpers for the tests of the shaders.
import { expect } from '@playwright/test';
import { build } from 'vite';
import { findMaxDifference, parseColumns, getRangeWidth } from '../test/numbers.js';

/** Bundles a module into the page, where its exports become `window.suite`. */
export async function loadSuite(page, entry) {
  const lib = { entry, formats: ['iife'], name: 'suite' };
  const [{ output }] = await build({ configFile: false, logLevel: 'silent', build: { lib, write: false } });
  await page.evaluate(output[0].code);
}

/** WebGPU needs a secure origin, and nothing else of the studio. */
export async function openBlankPage(page) {
  await page.route('**/*', (route) => route.fulfill({ contentType: 'text/html', body: '' }));
  await page.goto('https://isopleth.test/');
}

/**
 * Expects each layer to differ between CPU and GPU, which shows that f32 was used, by less than `tolerance` of its
 * range.
 */
export async function expectProcessorsToAgree(studio, layers, tolerance) {
  const surfaces = {};
  for (const processor of ['cpu', 'gpu']) {
    await studio.selectOption('Processor', processor);
    await studio.waitUntilIdle();
    await expect(studio.status).toContainText(processor.toUpperCase());
    surfaces[processor] = parseColumns(await studio.exportText('surface.csv'));
  }
  for (const name of layers) {
    const relativeDifference =
      findMaxDifference(surfaces.gpu[name], surfaces.cpu[name]) / getRangeWidth(surfaces.cpu[name]);
    console.log(`${name}: GPU and CPU differ by ${relativeDifference.toExponential(1)} of the range`);
    expect(relativeDifference, name).toBeLessThan(tolerance);
    expect(relativeDifference, name).toBeGreaterThan(0);
  }
}
