import type { TableSpec } from '@arrow-journal/ipc';
import type { TimeValue } from '../time/value.ts';
import type { WalPosition } from './wal-position.ts';

/** Where a journal ends after some append, and its state at that point. */
export interface JournalEnd {
  readonly endOffset: number;
  /** The number of appends so far. */
  readonly appends: number;
  readonly wal: WalPosition;
  readonly spec: TableSpec | undefined;
  /** The number of the last drop, or 0. */
  readonly lastDrop: number;
  readonly watermark: TimeValue | undefined;
  readonly lateRows: number;
}
