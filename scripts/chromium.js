// Finds the browser for the tests and benchmarks. Run as a script, it installs one if there is none.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from '@playwright/test';

/** The headless shell comes first: with no browser around the page, tests take an eighth less time. */
const NAMES = [
  'chromium-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  'chrome.exe',
];
const MAC_CHROME = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

const FLAGS = [
  // Software WebGL and WebGPU, so that no graphics card is needed.
  '--enable-unsafe-swiftshader',
  '--enable-unsafe-webgpu',
  // Without one, Chromium's own compositor is quicker than compositing through software WebGL.
  '--disable-gpu-compositing',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-quic',
];

export function findChromium() {
  const setting = process.env.CHROMIUM_PATH;
  if (setting && !existsSync(setting))
    throw new Error(`CHROMIUM_PATH is ${setting}, but there is no such file.`);
  const onPath = NAMES.flatMap((name) =>
    (process.env.PATH ?? '').split(delimiter).map((directory) => join(directory, name)),
  );
  return setting || [...onPath, MAC_CHROME, chromium.executablePath()].find((path) => existsSync(path));
}

export function launchOptions() {
  return { executablePath: findChromium(), args: FLAGS };
}

function install() {
  const run = (command) => spawnSync(command, { shell: true, stdio: 'inherit' });
  if (process.getuid?.() === 0 && existsSync('/etc/debian_version')) {
    run(
      'apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends chromium',
    );
  }
  if (!findChromium()) run('npx playwright install chromium');
}

if (process.argv[2] === 'ensure' && !findChromium()) {
  install();
  if (!findChromium()) {
    console.error(
      'The browser tests need Chromium, and it could not be installed. Install it (on Debian: sudo apt-get ' +
        'install chromium), or set CHROMIUM_PATH to a Chromium or Chrome executable.',
    );
    process.exit(1);
  }
}
