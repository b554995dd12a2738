// Installs the locked dependencies, unless the last install was from this same lock file.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const STAMP = 'node_modules/.installed-lock';

const lock = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== lock) {
  // An install from a git URL with --global passes that on, and whoever runs this script builds afterwards.
  const env = { ...process.env, npm_config_global: 'false', ISOPLETH_SKIP_BUILD: '1' };
  execSync('npm ci --include=dev', { stdio: 'inherit', env });
  writeFileSync(STAMP, lock);
}
