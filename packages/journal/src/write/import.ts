import { JournalError, type TableSpec } from '@arrow-journal/ipc';
import { ProgressMeter, type ProgressOptions } from '../base/progress.ts';
import { CheckpointWriter } from '../checkpoint/write.ts';
import { attempt } from '../io/errors.ts';
import { storeJournalEnd } from '../manifest/manifest.ts';
import type { JournalView } from '../read/view.ts';
import { isDuplicate, type SourceRecord } from '../stored/source.ts';
import type { Time } from '../time/axis.ts';
import { loadTime, type TimeValue } from '../time/value.ts';
import { Admission } from './admission.ts';
import type { Compactor } from './compactor.ts';
import { type Importable, type ImportBase, type Staged, stage } from './import-staging.ts';
import type { Scheduler } from './scheduler.ts';
import { checkBatchesWiden, WideningCheck } from './widening.ts';
import type { AppendResult, WritePath } from './write-path.ts';

export interface ImportRequest {
  readonly watermark: Time | undefined;
  readonly source: SourceRecord | undefined;
  /** The source records of journals that are being merged. They are stored without checking their sequences. */
  readonly adopted?: readonly SourceRecord[];
  readonly signal: AbortSignal;
  readonly onProgress: ProgressOptions['onProgress'];
  readonly totalRows?: number;
}

/** Returns the schema after an import, given that appends may have changed it in the meantime. */
function settleSpec(base: ImportBase, staged: Staged, current: TableSpec | undefined): TableSpec | undefined {
  if (staged.spec?.checksum === base.spec?.checksum) return current;
  if (current?.checksum === base.spec?.checksum || current?.checksum === staged.spec?.checksum) return staged.spec;
  throw new JournalError(
    'CONFLICT',
    'This import and an append during it changed the schema in different ways. Import again.',
  );
}

/** One call of `import`. Its rows go into checkpoints without offsets, and then one manifest commit adds them all. */
export class Import {
  writtenBytes = 0;
  readonly #view: JournalView;
  readonly #writePath: WritePath;
  readonly #request: ImportRequest;
  readonly #admission: Admission;
  readonly #writer: CheckpointWriter;

  constructor(view: JournalView, writePath: WritePath, request: ImportRequest) {
    const { root } = view.state.manifest;
    this.#view = view;
    this.#writePath = writePath;
    this.#request = request;
    this.#admission = new Admission(view.settings, root);
    this.#writer = new CheckpointWriter(view.directory, root, view.settings.compression ?? 'none');
  }

  async run(input: Importable, compactor: Compactor, scheduler: Scheduler): Promise<AppendResult> {
    const { directory, settings, state } = this.#view;
    const writePath = this.#writePath;
    const { signal, onProgress, totalRows, watermark } = this.#request;
    await writePath.settled();
    if (writePath.failure) throw writePath.failure;
    if (this.#isDuplicate()) return { offset: state.active.endOffset, rows: 0, duplicate: true };
    const base = { spec: state.active.spec, lastDrop: state.active.lastDrop, watermark: state.active.watermark };
    if (base.spec) this.#admission.advanceWatermark(base.spec, base.watermark, watermark);
    const meter = Object.assign(new ProgressMeter(onProgress), { totalRows });
    const fileBytes = Math.min(directory.sizes.fileBytes, settings.checkpoint.bytes);
    try {
      const staging = { directory, admission: this.#admission, writer: this.#writer, meter, signal, fileBytes };
      const staged = await stage(input, base, staging);
      const commit = () => this.#commit(compactor, base, staged);
      return await attempt(`import into ${directory.path}`, () => scheduler.whileCheckpointed(commit, { signal }));
    } finally {
      await this.#writer.discard();
    }
  }

  #isDuplicate(): boolean {
    const { source } = this.#request;
    return source !== undefined && isDuplicate(source, this.#view.state.source(source[0]));
  }

  /**
   * Counts the import's late rows. If appends have moved the watermark, the blocks that reach back to it are read
   * again.
   */
  async #countLate(base: ImportBase, staged: Staged, watermark: TimeValue | undefined): Promise<number> {
    if (watermark === base.watermark) return staged.lateRows;
    let late = 0;
    for (const draft of this.#writer.drafts) {
      if (loadTime(draft.info.min)! > watermark!) continue;
      for await (const batch of this.#writer.readBack(draft))
        late += this.#admission.countLate({ spec: draft.spec, batches: [batch] }, watermark);
    }
    return late;
  }

  async #commit(compactor: Compactor, base: ImportBase, staged: Staged): Promise<AppendResult> {
    const { state } = this.#view;
    const writePath = this.#writePath;
    const { source, adopted = [] } = this.#request;
    const { endOffset: offset, appends, wal, watermark: current } = state.active;
    if (writePath.failure) throw writePath.failure;
    if (this.#isDuplicate()) return { offset, rows: 0, duplicate: true };
    const spec = settleSpec(base, staged, state.active.spec);
    if (state.active.lastDrop !== base.lastDrop || this.#admission.changesTimes(staged.spec, spec))
      throw new JournalError(
        'CONFLICT',
        'A column was dropped, or the time column widened, during this import. Import again.',
      );
    if (spec) await new WideningCheck(this.#view).check(spec);
    for (const draft of this.#writer.drafts)
      await checkBatchesWiden(draft.spec, spec!, () => this.#writer.readBack(draft));
    const lateRows = state.active.lateRows + (await this.#countLate(base, staged, current));
    const watermark = this.#admission.advanceWatermark(spec, current, this.#request.watermark) ?? current;
    const sources = source ? [...adopted, source] : adopted;
    const now = writePath.clock.now();
    const files = await this.#writer.finish({
      start: offset,
      wal,
      lateRows,
      firstAppendedAt: now,
      lastAppendedAt: now,
      sources,
      watermark,
    });
    const end = storeJournalEnd({ endOffset: offset + staged.rows, appends, wal, spec, watermark, lateRows });
    await compactor.commitNewEnd(end, { files, sources });
    this.writtenBytes = files.reduce((sum, file) => sum + file.bytes, 0);
    return { offset, rows: staged.rows, duplicate: false };
  }
}
