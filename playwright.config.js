import { defineConfig } from '@playwright/test';
import { launchOptions } from './scripts/chromium.js';

export default defineConfig({
  testDir: 'e2e',
  globalSetup: './test/setup-app-build.js',
  // Software rendering takes every core by itself.
  workers: 1,
  timeout: 180_000,
  expect: { timeout: 30_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  // Half the resolution leaves the layout as it is, and software rendering has a quarter of the pixels to fill.
  use: {
    viewport: { width: 1280, height: 800 },
    deviceScaleFactor: 0.5,
    actionTimeout: 30_000,
    launchOptions: launchOptions(),
  },
});
