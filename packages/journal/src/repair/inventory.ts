import { CheckpointStore } from '../checkpoint/store.ts';
import { type Directory, parseCheckpointName } from '../io/directory.ts';
import { Damage } from '../io/errors.ts';
import { Manifest, newRoot } from '../manifest/manifest.ts';
import type { FileRecord, ManifestRoot } from '../stored/manifest.ts';
import { furthest } from '../stored/wal-position.ts';
import { LenientLog } from './lenient-log.ts';
import { LogAudit } from './log-audit.ts';
import { readOwnRecord } from './own-record.ts';
import { asDamage, type PartialManifest, readPartialManifest } from './partial-manifest.ts';
import { SchemaPool } from './schema-pool.ts';

/** A checkpoint that the manifest lists or the directory holds. */
export interface FoundFile {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly isListed: boolean;
  /** Its record from the manifest, or else from its footer, or else the damage that makes the footer unreadable. */
  readonly record: FileRecord | Damage;
}

/** Everything that can still be read of a journal, except the rows in its checkpoints. */
export interface Inventory extends PartialManifest {
  /** The manifest root. If that is lost, a new one with the id and the ordering found in the other files. */
  readonly base: ManifestRoot;
  /**
   * In offset order. Of two files with the same start, the larger comes first, since it was compacted from the other.
   */
  readonly files: readonly FoundFile[];
  readonly schemas: SchemaPool;
  readonly store: CheckpointStore;
  readonly log: LenientLog;
  readonly audit: LogAudit;
}

/**
 * The fields of a lost manifest root that footers can supply. `wal` is where the log continues after the checkpoints.
 */
type FooterInfo = Partial<Pick<ManifestRoot, 'id' | 'timeColumn' | 'tieBreakers' | 'wal'>>;

/** Reads the footer of every local checkpoint, and leaves out those of other journals. */
async function findFiles(
  directory: Directory,
  manifest: Manifest | undefined,
  journalId: string | undefined,
  schemas: SchemaPool,
): Promise<{ files: FoundFile[]; info: FooterInfo }> {
  const files = (manifest?.files ?? []).map((record): FoundFile => ({ ...record, isListed: true, record }));
  let info: FooterInfo = journalId === undefined ? {} : { id: journalId };
  for (const name of await directory.listCheckpoints()) {
    const { start, end } = parseCheckpointName(name)!;
    const own = await readOwnRecord(directory, name).catch(asDamage);
    if (!(own instanceof Damage)) {
      const { id, timeColumn, tieBreakers, wal, schema } = own.footer.index;
      if (id !== (info.id ?? id)) continue;
      info = { id, timeColumn, tieBreakers, wal: furthest(info.wal ?? wal, wal) };
      schemas.add(own.footer.spec, schema);
      schemas.addDrops(own.footer.index.drops);
    }
    if (start < end && !manifest?.current({ name, start })?.isLocal)
      files.push({ name, start, end, isListed: false, record: own instanceof Damage ? own : own.record });
  }
  return { files: files.sort((a, b) => a.start - b.start || b.end - a.end), info };
}

/** Reads only; it changes nothing. */
export async function takeInventory(directory: Directory): Promise<Inventory> {
  const { root, manifest } = await readPartialManifest(directory);
  const schemas = new SchemaPool();
  const spec = root && new Manifest(root).spec;
  if (spec) schemas.add(spec);
  schemas.use(spec);
  schemas.addDrops(root?.drops);
  const journalId = root?.id ?? (await LenientLog.journalIdIn(directory));
  const { files, info } = await findFiles(directory, manifest, journalId, schemas);
  const guessed = { ...newRoot(), ...info };
  const log = await LenientLog.open(directory, root ?? guessed, root !== undefined, schemas);
  const audit = await LogAudit.of(directory, log, { root, manifest });
  // The ordering can change until the first row is appended, so a footer is more reliable here than the log.
  const base = root ?? { ...guessed, ...log.ordering, ...info };
  return { root, manifest, base, files, schemas, store: new CheckpointStore(directory), log, audit };
}
