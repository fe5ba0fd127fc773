import type { SourceRecord } from '../stored/source.ts';
import { laterOf, type TimeValue } from '../time/value.ts';

/** Collects the latest progress of each source and the latest watermark, from records that come in any order. */
export class LatestMetadata {
  readonly sources = new Map<string, SourceRecord>();
  watermark: TimeValue | undefined;

  add(records: Iterable<SourceRecord>, watermark?: TimeValue): void {
    for (const record of records) {
      const [id, sequence] = record;
      if (sequence >= (this.sources.get(id)?.[1] ?? 0)) this.sources.set(id, record);
    }
    this.watermark = laterOf(this.watermark, watermark);
  }
}
