import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { loadManifest, readRoot } from '../manifest/load.ts';
import type { Manifest } from '../manifest/manifest.ts';
import type { ManifestRoot } from '../stored/manifest.ts';

/** For `catch`: damage becomes a value. */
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
  /** Not set if the head or its catalog is damaged. */
  readonly manifest: Manifest | undefined;
}

/** It throws if there is no journal at all, or one of a newer format. */
export async function readPartialManifest(directory: Directory): Promise<PartialManifest> {
  const root = await readRoot(directory).catch(asDamage);
  if (!root) throw directory.notFound();
  const manifest = root instanceof Damage ? root : await loadManifest(directory, root).catch(asDamage);
  if (!(manifest instanceof Damage)) return { root: manifest.root, manifest };
  // A head that contradicts itself is no better than one that cannot be read.
  const isRootSound = !(root instanceof Damage) && manifest.file !== directory.manifest;
  return { root: isRootSound ? root : undefined, manifest: undefined };
}
