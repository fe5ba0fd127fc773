import { execSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { PATHS } from '../system/paths.ts';

const MANIFEST = join(PATHS.peers, 'package.json');
const MODULES = join(PATHS.peers, 'node_modules');

/** Loads a peer. The caller declares the types that it uses, because the peers are not installed for the type check. */
export function loadPeer<Api>(name: string): Api {
  return createRequire(MANIFEST)(join(MODULES, name));
}

export function peerVersion(name: string): string {
  return JSON.parse(readFileSync(join(MODULES, name, 'package.json'), 'utf8')).version;
}

/** Installs the peers, unless this list is already installed for this Node. If that fails, they show as missing. */
export function installPeers(): void {
  const stamp = join(MODULES, '.installed');
  const wanted = `${process.versions.modules}\n${readFileSync(MANIFEST, 'utf8')}`;
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  console.error('Installing the peers. SQLite is compiled, which takes about two minutes.');
  const env = { ...process.env, npm_config_build_from_source: 'true' };
  const npm = (command: string) => execSync(`npm ${command} --prefix .`, { cwd: PATHS.peers, env, stdio: [0, 2, 2] });
  try {
    // Run only SQLite's install script. Those of LanceDB's optional packages would download machine-learning runtimes.
    npm('install --no-package-lock --ignore-scripts --no-audit --no-fund');
    npm('rebuild better-sqlite3 --ignore-scripts=false');
    writeFileSync(stamp, wanted);
  } catch {
    console.error('Not every peer was installed. The benchmark goes on with those that were.');
  }
}
