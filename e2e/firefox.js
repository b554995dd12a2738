// Debian's Firefox, driven by WebDriver BiDi. Headless it has no WebGL, so it runs on a virtual screen with Mesa.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

function findExecutable(name) {
  const points = (process.env.PATH ?? '').split(delimiter).map((directory) => join(directory, name));
  return points.find((path) => existsSync(path));
}

export const hasFirefox = Boolean(findExecutable('firefox-esr') && findExecutable('Xvfb'));

/** Puppeteer's profile has already switched off updates, health reports and safe browsing. */
const PREFERENCES = {
  'dom.webgpu.enabled': false,
  'webgl.force-enabled': true,
  'app.normandy.enabled': false,
  'browser.region.network.url': '',
  'browser.region.update.enabled': false,
  'browser.topsites.contile.enabled': false,
  'dom.push.connection.enabled': false,
  'extensions.blocklist.enabled': false,
  'extensions.systemAddon.update.enabled': false,
  'network.captive-portal-service.enabled': false,
  'network.dns.disablePrefetch': true,
  'network.trr.mode': 5,
  'services.settings.server': 'data:,#remote-settings-dummy/v1',
  'toolkit.telemetry.enabled': false,
  'toolkit.telemetry.unified': false,
};

/** Calls `runTest` with a page whose downloads go to `directory`. */
export async function withFirefox(directory, runTest) {
  const { launch } = await import('puppeteer-core');
  const screen = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-screen', '0', '1400x1000x24'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  let browser;
  try {
    const [display] = await once(screen.stdout, 'data');
    browser = await launch({
      browser: 'firefox',
      executablePath: findExecutable('firefox-esr'),
      headless: false,
      timeout: 90_000,
      extraPrefsFirefox: {
        ...PREFERENCES,
        'browser.download.folderList': 2,
        'browser.download.dir': directory,
        'browser.download.alwaysOpenPanel': false,
      },
      env: {
        ...process.env,
        DISPLAY: `:${parseInt(display)}`,
        MOZ_ENABLE_WAYLAND: '0',
        // The first lets the settings server be replaced, and the second forbids connections beyond this machine.
        MOZ_REMOTE_SETTINGS_DEVTOOLS: '1',
        MOZ_DISABLE_NONLOCAL_CONNECTIONS: '1',
      },
    });
    const [page] = await browser.pages();
    page.setDefaultTimeout(60_000);
    await page.setViewport({ width: 1280, height: 800 });
    await runTest(page);
  } finally {
    await browser?.close();
    screen.kill();
  }
}
