import type { Directory } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { loadManifest, readHead } from '../manifest/load.ts';
import type { Manifest } from '../manifest/manifest.ts';
import type { Head } from '../stored/manifest.ts';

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
export interface ManifestSurvey {
  readonly head: Head | undefined;
  /** Not set if the head or its catalog is damaged. */
  readonly manifest: Manifest | undefined;
}

/** It throws if there is no journal at all, or one of a newer format. */
export async function surveyManifest(directory: Directory): Promise<ManifestSurvey> {
  const head = await readHead(directory).catch(asDamage);
  if (!head) throw directory.notFound();
  const manifest = head instanceof Damage ? head : await loadManifest(directory, head).catch(asDamage);
  if (!(manifest instanceof Damage)) return { head: manifest.head, manifest };
  // A head that contradicts itself is no better than one that cannot be read.
  const isHeadSound = !(head instanceof Damage) && manifest.file !== directory.manifest;
  return { head: isHeadSound ? head : undefined, manifest: undefined };
}
