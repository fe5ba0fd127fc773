import { crc32 } from 'node:zlib';
import { offsetsOf } from '../base/offset-range.ts';
import { Damage } from '../io/errors.ts';
import type { FileRecord } from '../stored/manifest.ts';
import { type Footer, sourcesOf } from './footer.ts';
import { type BlockRef, CheckpointReader } from './read.ts';
import { type CheckpointStore, MissingFile } from './store.ts';

/** Checks the parts of a checkpoint that reading its rows does not touch: the preamble and the sources. */
async function checkFrame(store: CheckpointStore, file: FileRecord, footer: Footer): Promise<void> {
  const damage = (problem: string, cause?: unknown) => new Damage(store.pathOf(file), problem, offsetsOf(file), cause);
  const firstMessage = footer.dictionaries[0] ?? footer.batches[0];
  const [preamble] = await store.read(file, [{ position: 0, length: firstMessage?.position ?? 0 }]);
  if (crc32(preamble!) !== footer.index.headChecksum) throw damage('the checksum of its schema does not match');
  try {
    sourcesOf(footer);
  } catch (cause) {
    throw damage('its footer is not what the format allows', cause);
  }
}

/** Checks every byte of a checkpoint, and returns the damage: one for each bad block, or one for the whole file. */
export async function checkFile(
  store: CheckpointStore,
  file: FileRecord,
  onBlock?: (block: BlockRef) => void,
): Promise<Damage[]> {
  // Keyed by message, because a damaged dictionary gives the same error for every block.
  const found = new Map<string, Damage>();
  const note = (error: unknown): undefined => {
    if (!(error instanceof Damage)) throw error;
    found.set(error.message, error);
  };
  const footer = await store.footer(file).catch(note);
  if (!footer) return [...found.values()];
  await checkFrame(store, file, footer).catch(note);
  const reader = new CheckpointReader(store, file, footer);
  for (const block of reader.blocks) {
    await reader.read(block).catch(note);
    onBlock?.(block);
  }
  const all = [...found.values()];
  const missing = all.find((damage) => damage instanceof MissingFile);
  return missing ? [missing] : all;
}
