import { JournalError } from '@arrow-journal/ipc';
import type { Settings } from '../base/options.ts';
import type { CheckpointStore } from '../checkpoint/store.ts';
import type { BackgroundErrors } from '../io/background-errors.ts';
import type { Directory } from '../io/directory.ts';
import type { State } from '../state/state.ts';
import type { Notifier } from './notifier.ts';

/** An open journal as reads see it: a writer, or a follower of one. */
export interface JournalView {
  readonly directory: Directory;
  readonly settings: Settings;
  readonly state: State;
  readonly store: CheckpointStore;
  readonly notifier: Notifier;
  readonly errors: BackgroundErrors;
  readonly isClosed: boolean;
  /** Brings `state` up to every append that was acknowledged before this call. */
  refresh(): Promise<void>;
  close(): Promise<void>;
}

export function closed(directory: Directory): JournalError {
  return new JournalError('CLOSED', `The journal in ${directory.path} is closed. Open it again.`);
}
