// npm runs this before it packs the checkout, and when it installs from a git URL, which has no build in it.
import { execSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

const { ISOPLETH_SKIP_BUILD, _PACOTE_NO_PREPARE_, npm_config_global, npm_config_global_prefix } = process.env;

/** Installing globally from git, npm links the package to its temporary clone, unpacks through the link, and deletes the clone. */
function undoLinkToClone() {
  const installed = join(
    npm_config_global_prefix,
    process.platform === 'win32' ? '' : 'lib',
    'node_modules/isopleth',
  );
  const isLink = lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || realpathSync(installed) !== realpathSync('.')) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

// From git npm runs this twice, and sets that variable the first time.
if (!ISOPLETH_SKIP_BUILD && !_PACOTE_NO_PREPARE_) {
  if (npm_config_global === 'true' && basename(process.cwd()).startsWith('git-clone')) undoLinkToClone();
  // What is printed would be mixed into the output of `npm pack`, which scripts read.
  const run = (command) => execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });
  if (!existsSync('node_modules/vite')) run('node scripts/install.js');
  run('npm run --silent build');
}
