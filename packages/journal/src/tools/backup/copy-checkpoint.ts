import { offsetsOf } from '../../base/offset-range.ts';
import { checkFile } from '../../checkpoint/check.ts';
import { CheckpointStore } from '../../checkpoint/store.ts';
import { type Directory, temporaryIn } from '../../io/directory.ts';
import { Damage } from '../../io/errors.ts';
import type { File } from '../../io/file-system.ts';
import { readRange } from '../../io/files.ts';
import { replaceFile } from '../../io/replace-file.ts';
import type { FileRecord } from '../../stored/manifest.ts';

/** Checks every byte of the checkpoint at `path`, whatever its name, and returns the first damage. */
export async function findDamage(directory: Directory, path: string, file: FileRecord): Promise<Damage | undefined> {
  const store = Object.assign(new CheckpointStore(directory), { pathOf: () => path });
  return (await checkFile(store, { ...file, isLocal: true }))[0];
}

/** Copies the open checkpoint `from`, whose path is `origin`. The copy gets its name only once it has been checked. */
export function copyCheckpoint(
  from: File,
  origin: string,
  target: Directory,
  file: FileRecord,
  onCopied: (bytes: number, share: number) => void,
): Promise<void> {
  async function* chunks() {
    for (let position = 0; position < file.bytes; ) {
      const chunk = await readRange(from, position, Math.min(target.sizes.syncBytes, file.bytes - position));
      if (chunk.length === 0) throw new Damage(origin, 'it is cut short', offsetsOf(file));
      yield chunk;
      position += chunk.length;
      onCopied(chunk.length, position / file.bytes);
    }
  }
  const path = target.checkpoint(file.name);
  const temporary = temporaryIn(target.checkpoints);
  return replaceFile(target.fs, path, chunks(), {
    temporary,
    async publish() {
      const damage = await findDamage(target, temporary, file);
      if (damage) throw new Damage(origin, damage.problem, damage.offsets);
      await target.rename(temporary, path);
    },
  });
}
