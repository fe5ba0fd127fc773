import { CodecNotLoaded, type JournalError, loadCodec, type TableSpec } from '@arrow-journal/ipc';
import type { Settings } from '../base/options.ts';
import type { Directory } from '../io/directory.ts';
import type { State } from '../state/state.ts';
import { isDuplicate, type SourceRecord } from '../stored/source.ts';
import type { Time } from '../time/axis.ts';
import type { TimeValue } from '../time/value.ts';
import { encodeAppend } from '../wal/encode.ts';
import type { Entry } from '../wal/entry.ts';
import { SlabAllocator } from '../wal/slabs.ts';
import type { WalWriter } from '../wal/writer.ts';
import { Admission, type Admitted, rowsOf } from './admission.ts';
import { type AppendResult, type CommitListener, Committer, type Ticket } from './committer.ts';
import { Gate, type Turn } from './gate.ts';

/** The checked options of an append. */
export interface AppendRequest {
  readonly watermark: Time | undefined;
  readonly source: SourceRecord | undefined;
  readonly signal: AbortSignal | undefined;
}

export type DataKind = 'arrow' | 'rows';

class Append implements Turn, Ticket {
  readonly isWeightless = false;
  readonly signal: AbortSignal | undefined;
  readonly kind: DataKind;
  readonly request: AppendRequest;
  readonly resolve: Ticket['resolve'];
  readonly reject: Ticket['reject'];
  data: unknown;
  entry: Entry | undefined = undefined;
  duplicate = false;
  readonly #appender: Appender;

  constructor(
    appender: Appender,
    kind: DataKind,
    data: unknown,
    request: AppendRequest,
    resolve: Ticket['resolve'],
    reject: Ticket['reject'],
  ) {
    this.#appender = appender;
    this.kind = kind;
    this.data = data;
    this.request = request;
    this.signal = request.signal;
    this.resolve = resolve;
    this.reject = reject;
  }

  take(): Promise<void> | undefined {
    try {
      this.#appender.accept(this);
    } catch (error) {
      if (error instanceof CodecNotLoaded) return loadCodec(error.codec).then(() => this.take(), this.reject);
      this.reject(error);
    }
    return undefined;
  }
}

/** Takes appends in call order: checks each against those accepted before it, encodes it, and has it committed. */
export class Appender implements CommitListener {
  readonly slabs: SlabAllocator;
  readonly gate: Gate;
  readonly committer: Committer;
  appends = 0;
  rows = 0;
  bytes = 0;
  duplicates = 0;
  readonly #state: State;
  readonly #wal: WalWriter;
  readonly #admission: Admission;
  readonly #onCommit: () => void;
  // The journal as it will be once every accepted append is committed.
  #spec: TableSpec | undefined;
  #watermark: TimeValue | undefined;
  readonly #sources = new Map<string, SourceRecord>();

  constructor(directory: Directory, settings: Settings, state: State, wal: WalWriter, onCommit: () => void) {
    this.#state = state;
    this.#wal = wal;
    this.#onCommit = onCommit;
    this.#admission = new Admission(settings, state.manifest.root);
    this.slabs = new SlabAllocator(settings.maxBufferedBytes);
    this.gate = new Gate(() => this.bufferedBytes < settings.maxBufferedBytes);
    this.committer = new Committer(directory, wal, state, settings.durability, this);
    this.#startFromState();
  }

  get bufferedBytes(): number {
    return this.#state.memoryBytes + this.committer.memoryBytes;
  }

  append(kind: DataKind, data: unknown, request: AppendRequest): Promise<AppendResult> {
    return new Promise((resolve, reject) => {
      if (this.#wal.failure) reject(this.#wal.failure);
      else this.gate.enter(new Append(this, kind, data, request, resolve, reject));
    });
  }

  /** Runs `work` once the appends called before it have settled, either way. Later ones wait until it ends. */
  between<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      const take = async () => {
        await new Promise((settle) =>
          this.committer.enqueue({ entry: undefined, duplicate: false, resolve: settle, reject: settle }),
        );
        await work().then(resolve, reject);
        this.#startFromState();
      };
      this.gate.enter({ isWeightless: true, signal, take, reject });
    });
  }

  /** Resolves once the appends called before it have settled, either way. It holds up no later one. */
  settled(): Promise<unknown> {
    return new Promise((settle) => {
      const take = () =>
        void this.committer.enqueue({ entry: undefined, duplicate: false, resolve: settle, reject: settle });
      this.gate.enter({ isWeightless: true, signal: undefined, take, reject: take });
    });
  }

  /** Lets go of spare slabs, and of the caller's last batch, which the encoder still refers to. */
  trim(): void {
    this.slabs.trim();
    this.#admission.forget();
  }

  /** All that can refuse an append comes before all that records it. */
  accept(append: Append): void {
    const { source } = append.request;
    append.duplicate =
      source !== undefined && isDuplicate(source, this.#sources.get(source[0]) ?? this.#state.source(source[0]));
    if (append.duplicate) this.duplicates++;
    else append.entry = this.#encode(append);
    append.data = undefined;
    const { entry } = append;
    if (entry) {
      this.#spec = entry.spec ?? this.#spec;
      this.#watermark = entry.watermark ?? this.#watermark;
      if (source) this.#sources.set(source[0], source);
    }
    this.committer.enqueue(append);
  }

  committed(entries: readonly Entry[]): void {
    for (const { source, rows, length } of entries) {
      if (source && this.#sources.get(source[0]) === source) this.#sources.delete(source[0]);
      this.rows += rows;
      this.bytes += length;
    }
    this.appends += entries.length;
    if (entries.length > 0) this.#onCommit();
  }

  failed(error: JournalError, entries: readonly Entry[]): void {
    for (const entry of entries) this.slabs.release(entry);
    this.#startFromState();
    this.gate.rejectAll(error);
  }

  #fit({ kind, data }: Append): Admitted {
    if (kind === 'rows') return this.#admission.admitRows(this.#spec, data);
    return data === null ? { spec: this.#spec, batches: [] } : this.#admission.admitForLog(this.#spec, data);
  }

  /** Nothing if the append would change nothing. */
  #encode(append: Append): Entry | undefined {
    const admission = this.#admission;
    const { source } = append.request;
    const admitted = this.#fit(append);
    const { spec } = admitted;
    const rows = rowsOf(admitted.batches);
    const watermark = admission.advanceWatermark(spec, this.#watermark, append.request.watermark);
    const lateRows = admission.countLate(admitted, this.#watermark);
    const isNewSpec = spec !== this.#spec;
    if (rows === 0 && !isNewSpec && !source && watermark === undefined) return undefined;
    return encodeAppend(this.slabs, {
      spec,
      isNewSpec,
      messages: admission.messagesOf(admitted),
      rows,
      source,
      watermark,
      lateRows,
    });
  }

  #startFromState(): void {
    this.#spec = this.#state.active.spec;
    this.#watermark = this.#state.active.watermark;
    this.#sources.clear();
  }
}
