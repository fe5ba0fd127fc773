import { hasCode } from '@arrow-journal/ipc';
import type { InputSettings } from '../base/options.ts';
import { Profile } from '../infer/profile.ts';
import { resolveConventions, resolvedProfile } from '../infer/resolve.ts';
import type { Input } from '../input/input.ts';
import { recognise } from '../input/recognise.ts';
import { matchNames } from '../scan/names.ts';
import type { Records } from '../scan/records.ts';
import { Conventions } from '../values/conventions.ts';
import { type OpenText, openText } from './open-text.ts';

export interface ProfilingContext {
  readonly known: readonly string[];
  readonly timeColumn?: string | undefined;
  /** A last row that more text could change does not count. */
  readonly isGrowing?: boolean | undefined;
  /** Called now and then, since a survey takes as long as a read. */
  readonly onActivity?: (() => void) | undefined;
}

export function emptyProfile({ layout }: OpenText, timeColumn: string | undefined): Profile {
  const rows = new Profile(timeColumn);
  for (const name of layout?.names ?? []) rows.addMember(name);
  return rows;
}

/** Bad input ends a survey quietly. The read meets it again, and reports it after the rows before it. */
function ignoreBadInput(error: unknown): void {
  if (!hasCode(error, 'INVALID_INPUT')) throw error;
}

function observeAll(records: Records, rows: Profile, holdsBack = false): void {
  while (records.next()) if (!records.syntaxError && !(holdsBack && records.isUnfinished)) records.observe(rows);
}

/** Notes the rows that are in memory and not read yet. */
export function profileWindow(records: Records, rows: Profile): void {
  try {
    observeAll(records.fork(), rows);
  } catch (error) {
    ignoreBadInput(error);
  }
}

/** Notes every row of a file. Nothing if it is not text. */
export async function profileFile(
  input: Input,
  settings: InputSettings,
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

/** The columns of several files, merged by name. A file that cannot be read is left for its own turn to report. */
export async function profileFiles(
  inputs: readonly Input[],
  settings: InputSettings,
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
