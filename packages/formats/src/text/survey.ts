import { hasCode } from '@arrow-journal/ipc';
import type { InputSettings } from '../base/options.ts';
import { Profile } from '../infer/profile.ts';
import { settleConventions, settledProfile } from '../infer/settle.ts';
import type { Input } from '../input/input.ts';
import { recognise } from '../input/recognise.ts';
import { matchNames } from '../scan/names.ts';
import type { Records } from '../scan/records.ts';
import { Conventions } from '../values/conventions.ts';
import { type OpenText, openText } from './open-text.ts';

export interface SurveyContext {
  readonly known: readonly string[];
  readonly timeColumn?: string | undefined;
  /** A last row that more text could change does not count. */
  readonly isGrowing?: boolean | undefined;
  /** Called now and then, since a survey takes as long as a read. */
  readonly onStep?: (() => void) | undefined;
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
  while (records.next()) if (!records.fault && !(holdsBack && records.isUnfinished)) records.observe(rows);
}

/** Notes the rows that are in memory and not read yet. */
export function surveyWindow(records: Records, rows: Profile): void {
  try {
    observeAll(records.fork(), rows);
  } catch (error) {
    ignoreBadInput(error);
  }
}

/** Notes every row of a file. Nothing if it is not text. */
export async function surveyFile(
  input: Input,
  settings: InputSettings,
  context: SurveyContext,
): Promise<{ rows: Profile; delimiter: string | undefined } | undefined> {
  const content = await input.open(settings.signal);
  try {
    if (recognise(input.name, content.head, settings.format) !== 'text') return undefined;
    const text = await openText(input, content, settings, context.known);
    const rows = emptyProfile(text, context.timeColumn);
    try {
      do {
        observeAll(text.records, rows, text.records.window.isLast && (context.isGrowing || (await input.hasGrown())));
        context.onStep?.();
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
export async function surveyFiles(
  inputs: readonly Input[],
  settings: InputSettings,
  context: SurveyContext,
): Promise<Profile> {
  const all = new Profile();
  for (const input of inputs) {
    const survey = await surveyFile(input, settings, context).catch((error) => {
      if (hasCode(error, 'ABORTED')) throw error;
    });
    if (!survey) continue;
    const conventions = new Conventions(settings, survey.delimiter);
    const { keys, members } = survey.rows;
    settleConventions(conventions, survey.rows);
    for (const [at, match] of matchNames(keys.names, all.keys.names).entries()) {
      const position = match < 0 ? all.addMember(keys.names[at]!) : match;
      all.members[position]!.merge(settledProfile(members[at]!, conventions));
    }
  }
  return all;
}
