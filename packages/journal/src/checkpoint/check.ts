import { crc32 } from 'node:zlib';
import { Damage } from '../io/errors.ts';
import type { FileRecord } from '../manifest/format.ts';
import { CheckpointReader } from './read.ts';
import { type CheckpointStore, MissingFile } from './store.ts';

/** Checks every byte of a checkpoint, and returns the damage: one for each bad block, or one for the whole file. */
export async function checkFile(
  store: CheckpointStore,
  file: FileRecord,
  onBlock?: (rows: number, bytes: number) => void,
): Promise<Damage[]> {
  const found = new Map<string, Damage>();
  const note = (error: unknown): undefined => {
    if (!(error instanceof Damage)) throw error;
    found.set(error.message, error);
  };
  const footer = await store.footer(file).catch(note);
  if (!footer) return [...found.values()];
  const [head] =
    (await store
      .read(file, [{ position: 0, length: (footer.dictionaries[0] ?? footer.batches[0]!).position }])
      .catch(note)) ?? [];
  if (head && crc32(head) !== footer.index.headChecksum) {
    note(
      new Damage(store.pathOf(file), 'the checksum of its schema does not match', { from: file.start, to: file.end }),
    );
  }
  const reader = new CheckpointReader(store, file, footer);
  for (const block of reader.blocks) {
    await reader.read(block).catch(note);
    onBlock?.(block.facts.rows, block.place.bodyBytes);
  }
  const all = [...found.values()];
  const missing = all.find((damage) => damage instanceof MissingFile);
  return missing ? [missing] : all;
}
