// Installs the workspace with the pinned pnpm, unless it is up to date. A machine therefore needs only Node and npm.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const stamp = new URL('node_modules/.installed-lockfile', root);
const lockfile = readFileSync(new URL('pnpm-lock.yaml', root), 'utf8');
const { packageManager } = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'));

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== lockfile) {
  const flags = '--frozen-lockfile --ignore-scripts --config.confirmModulesPurge=false';
  execSync(`npx --yes ${packageManager} install ${flags}`, { cwd: root, stdio: ['ignore', 2, 2] });
  writeFileSync(stamp, lockfile);
}
