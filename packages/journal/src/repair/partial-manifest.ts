import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { loadManifest, readRoot } from '../manifest/load.ts';
import type { Manifest } from '../manifest/manifest.ts';
import type { ManifestRoot } from '../stored/manifest.ts';

/** For `catch`: returns a `Damage` error as a value, and throws any other. */
export function asDamage(error: unknown): Damage {
  if (error instanceof Damage) return error;
  throw error;
}

/** For `catch`: damage gives `undefined`. */
export function unlessDamaged(error: unknown): undefined {
  asDamage(error);
}

/** As much of the manifest as can be read. */
export interface PartialManifest {
  readonly root: ManifestRoot | undefined;
  /** Undefined if the root or the catalog is damaged. */
  readonly manifest: Manifest | undefined;
}

/** Throws if there is no journal, or if it has a newer format. */
export async function readPartialManifest(directory: Directory): Promise<PartialManifest> {
  const root = await readRoot(directory).catch(asDamage);
  if (!root) throw directory.notFound();
  const manifest = root instanceof Damage ? root : await loadManifest(directory, root).catch(asDamage);
  if (!(manifest instanceof Damage)) return { root: manifest.root, manifest };
  // A root that contradicts itself is treated like one that cannot be read.
  const isRootSound = !(root instanceof Damage) && manifest.file !== directory.manifest;
  return { root: isRootSound ? root : undefined, manifest: undefined };
}
