import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { JournalError } from '@arrow-journal/ipc';
import { fileError } from '../base/files.ts';
import { Input, type InputSource } from './input.ts';

/** An input as it was given or found in a directory. It has an `error` if it cannot be read. */
export interface ListedInput {
  readonly source: InputSource;
  readonly input?: Input | undefined;
  readonly error?: JournalError | undefined;
}

const isJournal = (names: readonly string[]) => names.includes('MANIFEST') && names.includes('wal');

async function listed(source: InputSource): Promise<ListedInput> {
  return Input.find(source).then(
    (input) => ({ source, input }),
    (error) => ({ source, error }),
  );
}

/** `above` has the real paths of the directories that lead to this one, so that a link to one of them is not followed. */
async function listDirectory(directory: string, above: readonly string[]): Promise<ListedInput[]> {
  let [real, names]: [string, string[]] = ['', []];
  try {
    [real, names] = await Promise.all([realpath(directory), readdir(directory)]);
  } catch (error) {
    return [{ source: directory, error: fileError(`read ${directory}`, error) }];
  }
  if (above.length === 0 && isJournal(names)) {
    const message = `Cannot read ${directory}: it is a journal. Export its rows with read, or combine journals with merge.`;
    return [{ source: directory, error: new JournalError('INVALID_INPUT', message) }];
  }
  if (above.includes(real) || isJournal(names)) return [];
  const found: ListedInput[][] = [];
  for (const name of names.filter((each) => !/^[._]/.test(each)).sort()) {
    const path = join(directory, name);
    const stats = await stat(path).catch(() => undefined);
    if (stats?.isDirectory()) found.push(await listDirectory(path, [...above, real]));
    else if (stats?.isFile() ?? true) found.push([await listed(path)]);
  }
  return found.flat();
}

/**
 * Finds the inputs. A directory stands for the regular files below it in name order, except those that `isLeftOut`,
 * journals, and anything whose name starts with `.` or `_`.
 */
export async function listInputs(
  sources: readonly InputSource[],
  isLeftOut: (input: Input) => boolean,
): Promise<ListedInput[]> {
  const lists = sources.map(async (source) => {
    const stats = typeof source === 'string' ? await stat(source).catch(() => undefined) : undefined;
    if (!stats?.isDirectory()) return [await listed(source)];
    return (await listDirectory(source as string, [])).filter(({ input }) => !(input && isLeftOut(input)));
  });
  return (await Promise.all(lists)).flat();
}
