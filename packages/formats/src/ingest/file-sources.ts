// Decides which source of the journal a file continues.
//
// A source follows content, not a path. Its state says what was ingested, and where the file was last seen. These hold:
//
// - At most one source has a path. Before another takes it, the old one is marked `isReplaced` in an append of its own.
//   A kill between the two leaves the path without a source, and the next run decides the same way again.
// - A source moves to another path only if the file there begins with all that the source has ingested, and the file at
//   its old path no longer does. So equal files side by side each have a source.
// - A move is recorded in the same append as the next rows.

import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { hasCode } from '@arrow-journal/ipc';
import type { Appender } from '@arrow-journal/journal';
import type { InputSettings } from '../base/options.ts';
import type { CodePage } from '../input/decode.ts';
import { Input } from '../input/input.ts';
import { codePageOf } from '../text/resume-point.ts';
import { checkState, type FileState, inodeOf, isFileState, pathOf, sourceIdOf, stampOf } from './file-state.ts';
import { beginsWith, likenessOf, startsOf, storedPartOf } from './fingerprints.ts';
import { partitionsOf } from './partitions.ts';

export interface FileSource {
  readonly id: string;
  readonly path: string;
  readonly state: FileState;
  readonly done: boolean;
}

/**
 * Why a file no longer begins with what was ingested from its path. It was `emptied`; or it was `rotated`, and the old
 * content is in another file; or it was `replaced` by rows that have nothing in common with the old ones; or `edited`.
 */
export type Change = 'emptied' | 'rotated' | 'replaced' | 'edited';

interface Index {
  readonly byPath: Map<string, string>;
  /** The sources that may have moved, by the length and then the checksum of what they have ingested. */
  readonly byContent: Map<number, Map<number, string[]>>;
  readonly lengths: readonly number[];
  readonly codePages: ReadonlySet<string>;
}

/** How many files are read in search of content that has left its path. */
const MAX_SEARCHED = 16;
const BACKUP = /(?:~|\.bak|\.orig)$/i;

const stemOf = (path: string) => basename(path).replace(/(?<=.)\..*/s, '');

/** Whether the names are like app.log and app.log.1, or app-2026-03-04.log, in one directory. */
function isRotationOf(path: string, rotated: string): boolean {
  const [stem, name] = [stemOf(path), basename(rotated)];
  return dirname(path) === dirname(rotated) && name.startsWith(stem) && /^[-._]/.test(name.slice(stem.length));
}

/** The sources of the files of one ingest. */
export class FileSources {
  readonly #journal: Appender;
  readonly #settings: InputSettings;
  readonly #inputs: ReadonlyMap<string, Input>;
  #index: Index | undefined;

  constructor(journal: Appender, inputs: readonly Input[], settings: InputSettings) {
    this.#journal = journal;
    this.#settings = settings;
    this.#inputs = new Map(inputs.map((input) => [input.file!.path, input]));
  }

  /** The source that has `path`. */
  at(path: string): FileSource | undefined {
    const having = (id: string | undefined) => {
      const source = id === undefined ? undefined : this.#get(id);
      return source?.path === path && !source.state.isReplaced ? source : undefined;
    };
    return having(sourceIdOf(path)) ?? having(this.#indexed().byPath.get(path));
  }

  /** Whether the journal holds all of a file, as far as its stamp shows. The file is not read. */
  isFinished({ file }: Input): boolean {
    try {
      const source = file && this.at(file.path);
      return source?.done === true && source.state.stamp === stampOf(file!);
    } catch (error) {
      // The file's own ingest reports a state that cannot be read.
      if (hasCode(error, 'UNSUPPORTED_FORMAT')) return false;
      throw error;
    }
  }

  /**
   * Gives `path` to the source `id`, or to a new source, and returns the id. The source's next append must record that.
   */
  async assign(path: string, id: string | undefined): Promise<string> {
    const old = this.at(path);
    if (old && old.id !== id) {
      const { sequence } = this.#journal.source(old.id)!;
      const state = { ...old.state, isReplaced: true };
      await this.#journal.append(null, { source: { id: old.id, sequence: sequence + 1, state, done: old.done } });
    }
    let assigned = id;
    for (let generation = 1; assigned === undefined; generation++) {
      if (!this.#journal.source(sourceIdOf(path, generation))) assigned = sourceIdOf(path, generation);
    }
    this.#index?.byPath.set(path, assigned);
    return assigned;
  }

  /** The source whose content a file begins with, and which no other file has a better claim to. */
  async originOf(input: Input): Promise<FileSource | undefined> {
    const inode = inodeOf(input.file!);
    const matches = (await this.#matching(input)).sort(
      (a, b) =>
        Number(b.state.inode === inode) - Number(a.state.inode === inode) ||
        storedPartOf(b.state)!.bytes - storedPartOf(a.state)!.bytes,
    );
    for (const source of matches) {
      if ((await this.#isFreeFor(input, source)) && !(await this.wasRenamedFrom(input, source))) return source;
    }
    return undefined;
  }

  /** Whether the very file that `source` was read from has made way for `input`. It must now be another input, or be numbered like a rotated log: any other old version may just have been set aside for a longer one. */
  async wasRenamedFrom(input: Input, { state }: FileSource): Promise<boolean> {
    if (state.inode === undefined || state.inode === inodeOf(input.file!)) return false;
    const renamed = (await this.#near(input)).find(({ file }) => inodeOf(file!) === state.inode);
    if (!renamed) return false;
    const { path } = renamed.file!;
    const isNumbered = path.startsWith(input.file!.path) && /^[-.]\d/.test(path.slice(input.file!.path.length));
    return (isNumbered || this.#inputs.has(path)) && this.#holds(renamed, state);
  }

  /** Whether anything besides its content shows that a file is the one that `source` was read from. */
  async isPlainMove({ file }: Input, { path, state }: FileSource): Promise<boolean> {
    if (path === file!.path || state.isReplaced || state.inode === inodeOf(file!) || isRotationOf(path, file!.path))
      return true;
    // Release 1 kept the inode only in the stamp.
    const [, modifiedNs, , ino] = state.stamp?.split(':') ?? [];
    if (modifiedNs === String(file!.stats.mtimeNs) && ino === String(file!.stats.ino)) return true;
    return (await Input.find(path).catch(() => undefined)) !== undefined;
  }

  async changeOf(input: Input, { state }: FileSource, isGrowing: boolean): Promise<Change> {
    const known = this.#journal.schema?.fields.map(({ name }) => name) ?? [];
    const likeness = await likenessOf(input, state.text, this.#settings, known);
    if (likeness?.isEmpty) return 'emptied';
    const { path } = input.file!;
    const rank = ({ file }: Input) => (inodeOf(file!) === state.inode ? 2 : Number(isRotationOf(path, file!.path)));
    const others = (await this.#near(input))
      // The old content beside a file that still has its last row is a backup, unless it is being ingested too.
      .filter(({ file }) => this.#inputs.has(file!.path) || !likeness?.hasLastRow)
      .filter((other) => !BACKUP.test(other.name) && !this.isFinished(other))
      .sort((a, b) => rank(b) - rank(a) || Number(b.file!.stats.mtimeMs - a.file!.stats.mtimeMs));
    for (const other of others.slice(0, MAX_SEARCHED)) if (await this.#holds(other, state)) return 'rotated';
    // A table that is overwritten in place is more likely to be a new version than a truncated log.
    const isLog = isGrowing || state.text?.delimiter === undefined || /\.log\b/i.test(basename(path));
    if (!isLog && state.inode === inodeOf(input.file!)) return 'edited';
    return likeness?.hasSameLayout && !likeness.hasFirstRow && !likeness.hasLastRow ? 'replaced' : 'edited';
  }

  #get(id: string): FileSource | undefined {
    const source = this.#journal.source(id);
    const state = checkState(id, source);
    return source && { id, path: pathOf(id, state)!, state, done: source.done };
  }

  #indexed(): Index {
    if (this.#index) return this.#index;
    const byPath = new Map<string, string>();
    const byContent = new Map<number, Map<number, string[]>>();
    const codePages = new Set<string>();
    for (const { id, state } of this.#journal.sources()) {
      const path = isFileState(state) ? pathOf(id, state) : undefined;
      if (!isFileState(state) || path === undefined) continue;
      if (!state.isReplaced) byPath.set(path, id);
      const there = this.#inputs.get(path)?.file;
      const part = there && !state.isReplaced && stampOf(there) === state.stamp ? undefined : storedPartOf(state);
      if (!part) continue;
      const byChecksum = byContent.get(part.bytes) ?? new Map<number, string[]>();
      byContent.set(part.bytes, byChecksum.set(part.checksum, [...(byChecksum.get(part.checksum) ?? []), id]));
      const codePage = codePageOf(state.text);
      if (codePage) codePages.add(codePage);
    }
    this.#index = { byPath, byContent, lengths: [...byContent.keys()].sort((a, b) => a - b), codePages };
    return this.#index;
  }

  /** The sources whose content a file begins with. It takes one pass over the file, however many sources there are. */
  async #matching(input: Input): Promise<FileSource[]> {
    const { byContent, lengths, codePages } = this.#indexed();
    if (lengths.length === 0) return [];
    const detected: CodePage = {};
    const starts = [await startsOf(input, lengths, this.#settings, detected)];
    // A shorter file may have been guessed to be in another code page.
    for (const name of detected.isUsed ? codePages : []) {
      if (name !== detected.name) starts.push(await startsOf(input, lengths, this.#settings, { name }));
    }
    return starts.flat().flatMap((start) =>
      (byContent.get(start.bytes)?.get(start.checksum) ?? [])
        .map((id) => this.#get(id)!)
        // The source may have gone on since the index was made.
        .filter(({ state }) => isDeepStrictEqual(storedPartOf(state), start)),
    );
  }

  async #isFreeFor({ file }: Input, { path, state }: FileSource): Promise<boolean> {
    const isSameFile = state.inode === inodeOf(file!);
    if (path === file!.path) return !state.isReplaced || isSameFile;
    if (!isDeepStrictEqual(partitionsOf(path), partitionsOf(file!.path))) return false;
    if (state.isReplaced) return true;
    const there = await Input.find(path).catch((error) => (hasCode(error, 'IO_FAILED') ? 'unknown' : undefined));
    if (there === 'unknown') return false;
    if (!there?.file || there.file.path === file!.path) return true;
    if (stampOf(there.file) === state.stamp) return false;
    return isSameFile ? inodeOf(there.file) !== state.inode : !(await beginsWith(there, state, this.#settings));
  }

  /** Like `beginsWith`, for a file that is only a possible witness, and may be unreadable or gone. */
  #holds(input: Input, state: FileState): Promise<boolean> {
    return beginsWith(input, state, this.#settings).catch((error) => {
      if (hasCode(error, 'ABORTED')) throw error;
      return false;
    });
  }

  /** The other inputs, and the files beside `input` that are named as if it had been rotated. */
  async #near({ file }: Input): Promise<Input[]> {
    const directory = dirname(file!.path);
    const paths = (await readdir(directory).catch(() => [])).map((name) => join(directory, name));
    const siblings = paths.filter((path) => isRotationOf(file!.path, path) && !this.#inputs.has(path));
    const found = await Promise.all(siblings.map((path) => Input.find(path).catch(() => undefined)));
    return [...this.#inputs.values(), ...found].filter(
      (other): other is Input => other?.file !== undefined && other.file.path !== file!.path,
    );
  }
}
