import { decodeSchemaMessage, footerBytes, type TableSpec, TRAILER_BYTES } from '@arrow-journal/ipc';
import { decodeTail, type Footer } from '../checkpoint/footer.ts';
import { type Directory, parseCheckpointName } from '../directory.ts';
import { Damage, unlessMissing } from '../io/errors.ts';
import { readRange, withFile } from '../io/files.ts';
import type { FileRecord, Head } from '../manifest/format.ts';
import { loadManifest, readHead } from '../manifest/load.ts';
import type { Manifest } from '../manifest/manifest.ts';

/** For `catch`: damage becomes a value. */
export function asDamage(error: unknown): Damage {
  if (error instanceof Damage) return error;
  throw error;
}

/** As much of the manifest as can be read. */
export interface ManifestSurvey {
  readonly head: Head | undefined;
  /** Not set if the head or its catalog is damaged. */
  readonly manifest: Manifest | undefined;
  readonly damage: Damage | undefined;
}

export async function surveyManifest(directory: Directory): Promise<ManifestSurvey> {
  const head = await readHead(directory).catch(asDamage);
  if (!head) throw directory.notFound();
  if (head instanceof Damage) return { head: undefined, manifest: undefined, damage: head };
  const manifest = await loadManifest(directory, head).catch(asDamage);
  return manifest instanceof Damage
    ? { head, manifest: undefined, damage: manifest }
    : { head, manifest, damage: undefined };
}

/** What a checkpoint says of itself, with no manifest to go by. */
export async function readOwnRecord(
  directory: Directory,
  name: string,
): Promise<{ record: FileRecord; footer: Footer }> {
  const path = directory.checkpoint(name);
  const { start, end, checksum } = parseCheckpointName(name)!;
  const extent = { from: start, to: end };
  const found = await withFile(directory.fs, path, 'read', async (file) => {
    const bytes = await file.size();
    const trailer = await readRange(file, Math.max(0, bytes - TRAILER_BYTES), TRAILER_BYTES);
    let tailBytes: number;
    try {
      // The end-of-stream mark before the footer belongs to the tail.
      tailBytes = Math.min(bytes, footerBytes(trailer) + 8);
    } catch (cause) {
      throw new Damage(path, 'it does not end with a footer', extent, cause);
    }
    return {
      bytes,
      tailBytes,
      footer: decodeTail(await readRange(file, bytes - tailBytes, tailBytes), checksum, path, extent),
    };
  }).catch(unlessMissing);
  if (!found) throw new Damage(path, 'it is missing', extent);
  const { footer, ...sizes } = found;
  const { schema, min, max, firstAppendedAt, lastAppendedAt, compression, dataBytes, isFull } = footer.index;
  const facts = { start, end, schema, min, max, firstAppendedAt, lastAppendedAt, compression, dataBytes, isFull };
  return { record: { name, ...sizes, ...facts, isLocal: true, isArchived: false }, footer };
}

/** Every schema that turned up anywhere, by the checksum that stored rows name it with. */
export class SchemaPool {
  readonly #specs = new Map<number, TableSpec>();

  get(checksum: number): TableSpec | undefined {
    return this.#specs.get(checksum);
  }

  add(spec: TableSpec | undefined, checksum = spec?.checksum): void {
    if (spec) this.#specs.set(checksum!, spec);
  }

  /** A damaged message is harmless here: its checksum is one that no rows name. */
  addMessage(bytes: Uint8Array): void {
    try {
      this.add(decodeSchemaMessage(bytes));
    } catch {}
  }
}
