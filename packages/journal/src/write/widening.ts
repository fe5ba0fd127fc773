import {
  type Batch,
  conformer,
  hasCode,
  JournalError,
  matchByName,
  messageOf,
  riskyWidenings,
  type TableSpec,
} from '@arrow-journal/ipc';
import { History } from '../read/history.ts';
import { Notifier } from '../read/notifier.ts';
import type { JournalView } from '../read/view.ts';

/** The columns of `from` that `to` widens in a way that some values do not survive, in both schemas. */
function riskyColumns(from: TableSpec, to: TableSpec) {
  const indices = riskyWidenings(from, to);
  if (indices.length === 0) return undefined;
  const narrow = from.select(indices);
  const matches = matchByName(from.columns, to.columns);
  return { indices, narrow, wide: to.select(indices.map((at) => matches[at]!)) };
}

function cannotWiden(cause: unknown): unknown {
  if (!hasCode(cause, 'SCHEMA_MISMATCH')) return cause;
  const advice = 'Cast the new values to the type that the column has, or store them in a new column.';
  const [problem] = messageOf(cause).split(' Round the value');
  return new JournalError(
    'SCHEMA_MISMATCH',
    `The column cannot be widened, because of a stored value. ${problem} ${advice}`,
    { cause },
  );
}

/** Throws unless every value in `batches`, which have the schema `from`, is exact in `to`. */
export async function checkBatchesWiden(
  from: TableSpec,
  to: TableSpec,
  batches: () => AsyncIterable<Batch>,
): Promise<void> {
  const risky = riskyColumns(from, to);
  if (!risky) return;
  const conform = conformer(risky.narrow, risky.wide);
  try {
    for await (const { rows, columns } of batches())
      conform({ rows, columns: risky.indices.map((at) => columns[at]!) });
  } catch (error) {
    throw cannotWiden(error);
  }
}

/** Checks that a journal's stored values survive a widening, such as Int64 to Float64. Appends must be paused. */
export class WideningCheck {
  readonly #view: JournalView;
  /** A producer may send the same data again and again, and each check reads whole columns. */
  #lastRefusal: { key: string; error: unknown } | undefined;

  constructor(view: JournalView) {
    // `close` finishes the appends called before it, so it must not end this read.
    this.#view = { ...view, notifier: new Notifier(() => view.state.active) };
  }

  async check(to: TableSpec): Promise<void> {
    const { state } = this.#view;
    const { spec, lastDrop, endOffset } = state.active;
    const risky = spec && riskyColumns(spec, to);
    if (!risky) return;
    const key = [risky.wide.checksum, lastDrop, state.manifest.root.startOffset].join();
    if (this.#lastRefusal?.key === key) throw this.#lastRefusal.error;
    const history = new History(this.#view, risky.wide, { spec, lastDrop });
    for (;;) {
      try {
        for await (const _ of history.pieces(state.manifest.root.startOffset, endOffset));
        return;
      } catch (cause) {
        // Retention has dropped some rows in the meantime.
        if (hasCode(cause, 'OFFSET_TRUNCATED') && !this.#view.store.remote?.latest) continue;
        const error = cannotWiden(cause);
        if (error !== cause) this.#lastRefusal = { key, error };
        throw error;
      }
    }
  }
}
