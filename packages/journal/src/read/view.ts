import { JournalError } from '@arrow-journal/ipc';
import type { Settings } from '../base/options.ts';
import type { CheckpointStore } from '../checkpoint/store.ts';
import type { BackgroundErrors } from '../io/background-errors.ts';
import type { Directory } from '../io/directory.ts';
import type { ReadonlyState } from '../state/state.ts';
import type { Notifier } from './notifier.ts';

/** All that reads need of an open journal. A writer provides one, and so does a follower. */
export interface JournalView {
  readonly directory: Directory;
  readonly settings: Settings;
  readonly state: ReadonlyState;
  readonly store: CheckpointStore;
  readonly notifier: Notifier;
  readonly errors: BackgroundErrors;
  /** Updates `state` to include every append that was acknowledged before this call. */
  refresh(): Promise<void>;
  /** The end offset at this very moment, which may be past that of `state`. */
  endOffsetNow(): number;
}

export function closed(directory: Directory): JournalError {
  return new JournalError('CLOSED', `The journal in ${directory.path} is closed. Open it again.`);
}
