import { randomUUID } from 'node:crypto';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { JournalError } from '@arrow-journal/ipc';
import { invalidOption } from '../base/check-options.ts';
import type { Clock, Environment, Sizes } from './environment.ts';
import type { FileSystem } from './file-system.ts';
import { listIfAny, removeQuietly } from './files.ts';
import { renameOver } from './rename.ts';
import { replaceFile } from './replace-file.ts';

const SEGMENT_NAME = /^(\d{10})\.wal$/;
const CATALOG_NAME = /^(\d{10})\.catalog$/;
const START_MARKER_NAME = /^[0-9a-f-]{36}\.\d+\.(\d{16})\.start$/;
export const CHECKPOINT_NAME = /^(\d{16})-(\d{16})-([0-9a-f]{8})\.arrow$/;
export const TEMPORARY_NAME = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\.journal-tmp$/;

const digits = (value: number, width: number) => String(value).padStart(width, '0');

function numbersIn(names: readonly string[], pattern: RegExp): number[] {
  const numbers = names.flatMap((name) => pattern.exec(name)?.[1] ?? []).map(Number);
  return numbers.sort((a, b) => a - b);
}

export function hex(checksum: number): string {
  return checksum.toString(16).padStart(8, '0');
}

/** The name includes the trailer's checksum, so a file is never replaced by one with different content. */
export function checkpointName(start: number, end: number, checksum: number): string {
  return `${digits(start, 16)}-${digits(end, 16)}-${hex(checksum)}.arrow`;
}

export function parseCheckpointName(name: string): { start: number; end: number; checksum: number } | undefined {
  const [, start, end, checksum] = CHECKPOINT_NAME.exec(name) ?? [];
  return checksum ? { start: Number(start), end: Number(end), checksum: Number.parseInt(checksum, 16) } : undefined;
}

export function temporaryIn(directory: string): string {
  return join(directory, `${randomUUID()}.journal-tmp`);
}

function toPath(location: string | URL): string {
  const isUrl = location instanceof URL || (typeof location === 'string' && /^\w\w+:\/\//.test(location));
  try {
    const path = isUrl ? fileURLToPath(location) : location;
    if (typeof path === 'string' && path !== '') return path;
  } catch {}
  throw invalidOption('The directory of a journal must be a local path, or a file: URL.');
}

/** The paths of one journal's files, and the file system that they are on. Files with other names are left alone. */
export class Directory {
  readonly fs: FileSystem;
  readonly clock: Clock;
  readonly sizes: Sizes;
  readonly path: string;
  readonly manifest: string;
  readonly lockFile: string;
  readonly wal: string;
  readonly checkpoints: string;
  readonly cursors: string;

  constructor(location: string | URL, { fs, clock, sizes }: Environment) {
    this.fs = fs;
    this.clock = clock;
    this.sizes = sizes;
    this.path = resolve(toPath(location));
    this.manifest = join(this.path, 'MANIFEST');
    this.lockFile = join(this.path, 'LOCK');
    this.wal = join(this.path, 'wal');
    this.checkpoints = join(this.path, 'checkpoints');
    this.cursors = join(this.path, 'cursors');
  }

  segment(number: number): string {
    return join(this.wal, `${digits(number, 10)}.wal`);
  }

  catalog(number: number): string {
    return join(this.path, `${digits(number, 10)}.catalog`);
  }

  checkpoint(name: string): string {
    return join(this.checkpoints, name);
  }

  /** The empty file that moves the start of one generation of the manifest, when there is no room to commit another. */
  startMarker({ id, generation, startOffset }: { id: string; generation: number; startOffset: number }): string {
    return join(this.path, `${id}.${generation}.${digits(startOffset, 16)}.start`);
  }

  async listStartMarkers(): Promise<{ path: string; startOffset: number }[]> {
    return (await listIfAny(this.fs, this.path)).flatMap((name) => {
      const [, offset] = START_MARKER_NAME.exec(name) ?? [];
      return offset ? [{ path: join(this.path, name), startOffset: Number(offset) }] : [];
    });
  }

  async listSegments(): Promise<number[]> {
    return numbersIn(await listIfAny(this.fs, this.wal), SEGMENT_NAME);
  }

  listSegmentsBlocking(): number[] {
    return numbersIn(this.fs.listBlocking(this.wal), SEGMENT_NAME);
  }

  async listCatalogs(): Promise<number[]> {
    return numbersIn(await listIfAny(this.fs, this.path), CATALOG_NAME);
  }

  async listCheckpoints(): Promise<string[]> {
    return (await listIfAny(this.fs, this.checkpoints)).filter((name) => CHECKPOINT_NAME.test(name)).sort();
  }

  /** Whether the directory has segments, checkpoints or catalogs. Those exist only in a journal that has a manifest. */
  async hasData(): Promise<boolean> {
    return (
      (await this.listSegments()).length + (await this.listCheckpoints()).length + (await this.listCatalogs()).length >
      0
    );
  }

  async makeSubdirectories(): Promise<void> {
    for (const path of [this.wal, this.checkpoints, this.cursors]) await this.fs.makeDirectory(path);
  }

  /** Removes the journal's temporary files from one of its folders. */
  async removeTemporaries(folder: string): Promise<void> {
    for (const name of await listIfAny(this.fs, folder))
      if (TEMPORARY_NAME.test(name)) await removeQuietly(this.fs, join(folder, name));
  }

  rename(from: string, to: string): Promise<void> {
    return renameOver(this.fs, this.clock, from, to);
  }

  /** Creates or replaces a small file, atomically and durably. */
  replace(path: string, bytes: Uint8Array, beforeRename?: () => void): Promise<void> {
    const temporary = temporaryIn(dirname(path));
    const publish = () => {
      beforeRename?.();
      return this.rename(temporary, path);
    };
    return replaceFile(this.fs, path, [bytes], { temporary, publish });
  }

  notFound(): JournalError {
    return new JournalError('NOT_FOUND', `There is no journal in ${this.path}. Check the path.`);
  }
}
