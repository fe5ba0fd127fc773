import { hasCode } from '@arrow-journal/ipc';
import { Profile } from '../infer/profile.ts';
import { type OtherInput, resolveConventions, resolvedProfile } from '../infer/resolve.ts';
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

/** Profiles the files of one ingest for each other. An unreadable file is skipped: its own ingest reports the error. */
export class OtherFiles {
  readonly #settings: TextSettings;
  readonly #context: () => ProfilingContext;
  readonly #conventions = new Map<Input, Conventions | undefined>();

  constructor(settings: TextSettings, context: () => ProfilingContext) {
    this.#settings = settings;
    this.#context = context;
  }

  /** Combines the columns of `inputs` by name. */
  async profile(inputs: readonly Input[]): Promise<Profile> {
    const all = new Profile();
    for (const input of inputs) {
      const rows = await this.#read(input);
      if (!rows) continue;
      for (const [at, match] of matchNames(rows.keys.names, all.keys.names).entries()) {
        const index = match < 0 ? all.addMember(rows.keys.names[at]!) : match;
        all.members[index]!.include(resolvedProfile(rows.members[at]!, this.#conventions.get(input)!), input.name);
      }
    }
    return all;
  }

  async *conventions(inputs: Iterable<Input>): AsyncGenerator<OtherInput> {
    for (const input of inputs) {
      if (!this.#conventions.has(input)) await this.#read(input);
      const conventions = this.#conventions.get(input);
      if (conventions) yield { name: input.name, conventions };
    }
  }

  async #read(input: Input): Promise<Profile | undefined> {
    const profiled = await profileFile(input, this.#settings, this.#context()).catch((error) => {
      if (hasCode(error, 'ABORTED')) throw error;
      return undefined;
    });
    const conventions = profiled && new Conventions(this.#settings, profiled.delimiter);
    if (profiled) resolveConventions(conventions!, profiled.rows);
    this.#conventions.set(input, conventions);
    return profiled?.rows;
  }
}
