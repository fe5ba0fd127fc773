import { existsSync, mkdirSync, readFileSync, renameSync, statfsSync, writeFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, release, totalmem, type } from 'node:os';
import { dirname } from 'node:path';
import type { Table } from './figure.ts';

/** What a reader needs to repeat a run. */
export interface Conditions {
  readonly date: string;
  readonly command: string;
  readonly hardware: string;
  readonly node: string;
  /** Versions by package. */
  readonly peers: Readonly<Record<string, string>>;
}

export interface ScenarioResult {
  readonly conditions: Conditions;
  readonly method: string;
  readonly tables: readonly Table[];
}

/** Saved results. The figures of one scenario come from one run, but scenarios may come from different runs. */
export interface Results {
  readonly scenarios: Record<string, ScenarioResult>;
}

/** File system names, by their Linux `statfs` type. */
const FILE_SYSTEMS = new Map([
  [0xef53, 'ext4'],
  [0x58465342, 'XFS'],
  [0x9123683e, 'Btrfs'],
  [0x2fc12fc1, 'ZFS'],
  [0x794c7630, 'overlayfs'],
  [0x6969, 'NFS'],
  [0x01021994, 'tmpfs'],
]);

export const fileSystemOf = (directory: string) => FILE_SYSTEMS.get(statfsSync(directory).type);

export function describeHardware(directory: string): string {
  const processor = `${availableParallelism()} cores of ${cpus()[0]?.model.trim() ?? 'an unknown processor'}`;
  const system = `${type()} ${/^[\d.]*/.exec(release())![0]} ${arch()}`;
  return [processor, `${Math.round(totalmem() / 2 ** 30)} GiB`, system, fileSystemOf(directory)]
    .filter(Boolean)
    .join(', ');
}

/**
 * Loads saved results. A missing file counts as empty. A file with other content is refused, so it is not overwritten.
 */
export function loadResults(path: string): Results {
  if (!existsSync(path)) return { scenarios: {} };
  try {
    const results = JSON.parse(readFileSync(path, 'utf8'));
    if (Object.values<ScenarioResult>(results.scenarios).every(({ tables }) => Array.isArray(tables))) return results;
  } catch {
    // The message below covers this too.
  }
  throw new Error(`${path} is not a result of this benchmark. Give --json another path.`);
}

export function saveScenario(path: string, name: string, result: ScenarioResult): void {
  const scenarios = { ...loadResults(path).scenarios, [name]: result };
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.tmp`, `${JSON.stringify({ scenarios }, undefined, 1)}\n`);
  renameSync(`${path}.tmp`, path);
}
