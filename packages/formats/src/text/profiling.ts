import { hasCode } from '@arrow-journal/ipc';
import { Profile } from '../infer/profile.ts';
import { resolveConventions, resolvedProfile } from '../infer/resolve.ts';
import type { Input } from '../input/input.ts';
import { recognise } from '../input/recognise.ts';
import { matchNames } from '../scan/names.ts';
import type { Records } from '../scan/records.ts';
import { Conventions } from '../values/conventions.ts';
import { type OpenText, openText, type TextSettings } from './open-text.ts';

export interface ProfilingContext {
  readonly known: readonly string[];
  readonly timeColumn?: string | undefined;
  /** If true, a last row that more text could change is ignored. */
  readonly isGrowing?: boolean | undefined;
  /** Called at intervals so that progress can be reported, since profiling takes as long as reading. */
  readonly onActivity?: (() => void) | undefined;
}

export function emptyProfile({ layout }: OpenText, timeColumn: string | undefined): Profile {
  const rows = new Profile(timeColumn);
  for (const name of layout?.names ?? []) rows.addMember(name);
  return rows;
}

/** Bad input ends profiling silently. The read reaches it later, and reports it after the rows before it. */
function ignoreBadInput(error: unknown): void {
  if (!hasCode(error, 'INVALID_INPUT')) throw error;
}

function observeAll(records: Records, rows: Profile, holdsBack = false): void {
  while (records.next()) if (!records.syntaxError && !(holdsBack && records.isUnfinished)) records.observe(rows);
}

/** Adds the unread rows in the window to the profile `rows`. */
export function profileWindow(records: Records, rows: Profile): void {
  try {
    observeAll(records.fork(), rows);
  } catch (error) {
    ignoreBadInput(error);
  }
}

/** Profiles every row of a file. Returns undefined if the file is not CSV or JSON. */
export async function profileFile(
  input: Input,
  settings: TextSettings,
  context: ProfilingContext,
): Promise<{ rows: Profile; delimiter: string | undefined } | undefined> {
  const content = await input.open(settings.signal);
  try {
    if (recognise(input.name, content.firstBytes, settings.format) !== 'text') return undefined;
    const text = await openText(input, content, settings, context.known);
    const rows = emptyProfile(text, context.timeColumn);
    try {
      do {
        observeAll(text.records, rows, text.records.window.isLast && (context.isGrowing || (await input.hasGrown())));
        context.onActivity?.();
      } while (await text.records.advance());
    } catch (error) {
      ignoreBadInput(error);
    } finally {
      await text.records.window.close();
    }
    return { rows, delimiter: text.layout?.delimiter };
  } finally {
    await content.close();
  }
}

/**
 * Profiles several files, and combines their columns by name. An unreadable file is skipped: its own ingest reports the
 * error.
 */
export async function profileFiles(
  inputs: readonly Input[],
  settings: TextSettings,
  context: ProfilingContext,
): Promise<Profile> {
  const all = new Profile();
  for (const input of inputs) {
    const profiled = await profileFile(input, settings, context).catch((error) => {
      if (hasCode(error, 'ABORTED')) throw error;
    });
    if (!profiled) continue;
    const conventions = new Conventions(settings, profiled.delimiter);
    const { keys, members } = profiled.rows;
    resolveConventions(conventions, profiled.rows);
    for (const [at, match] of matchNames(keys.names, all.keys.names).entries()) {
      const index = match < 0 ? all.addMember(keys.names[at]!) : match;
      all.members[index]!.include(resolvedProfile(members[at]!, conventions));
    }
  }
  return all;
}
