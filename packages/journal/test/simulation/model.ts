import assert from 'node:assert/strict';
import type { Journal } from '../../src/handle/journal.ts';
import { DROPPED, EXTRA_COLUMNS, hasFractions, idsOf, type Rows, WIDENED } from './rows.ts';

export interface Append extends Rows {
  readonly source: { readonly id: string; readonly sequence: number } | undefined;
  readonly watermark: number | undefined;
  /** It is no append but a call of `dropColumns`, which takes its place among them. */
  readonly isDrop?: boolean;
}

/** The appends whose values in the column that may be dropped are still there. */
export const undroppedOf = (appends: readonly Append[]) =>
  appends.slice(appends.findLastIndex(({ isDrop }) => isDrop) + 1).filter(({ extra }) => extra === DROPPED);

const rowsIn = (appends: readonly Append[]) => appends.reduce((rows, { count }) => rows + count, 0);

/** All that appends are stored with, besides their rows. */
function summaryOfAppends(appends: readonly Append[]): string {
  const sources = new Map(appends.flatMap(({ source }) => (source ? [[source.id, source.sequence] as const] : [])));
  const watermark = appends.findLast((append) => append.watermark !== undefined)?.watermark;
  const columns = EXTRA_COLUMNS.filter((_, at) =>
    (at === DROPPED ? undroppedOf(appends) : appends).some(({ extra }) => extra === at),
  );
  const isWidened = appends.some(({ extra, serial }) => extra === WIDENED && hasFractions(serial));
  return JSON.stringify([rowsIn(appends), [...sources].sort(), watermark, columns, isWidened]);
}

export function summaryOf(journal: Journal): string {
  const { endOffset, watermark } = journal.stats();
  const sources = Array.from(journal.sources(), ({ id, sequence }) => [id, sequence]);
  const columns = EXTRA_COLUMNS.filter((column) => journal.schema?.fields.some(({ name }) => name === column));
  const isWidened =
    String(journal.schema?.fields.find(({ name }) => name === EXTRA_COLUMNS[WIDENED])?.type) === 'Float64';
  return JSON.stringify([endOffset, sources.sort(), watermark, columns, isWidened]);
}

/** What a journal has promised, and what it is free to choose. It knows nothing of files. */
export class Model {
  /** In call order. The journal holds the first `acknowledged`, and perhaps some of the next ones. */
  appends: Append[] = [];
  acknowledged = 0;
  /** How many of them must outlast a power cut. */
  durable = 0;
  /** An unacknowledged import, which may have taken its place anywhere among the unacknowledged appends. */
  importing: Append | undefined;
  /** The ids that reads have shown, by offset. No crash may take them back. */
  shown: number[] = [];
  /** The bounds of the start offset. */
  minStart = 0;
  maxStart = 0;
  /** The offsets that each cursor may have. */
  cursors = new Map<string, readonly (number | undefined)[]>();
  /** A restore must reach at least this offset. */
  archivedRows = 0;
  /** From a failed sync of the log until the next recovery, the page cache may hold rows that no sync will write. */
  hasFailedSync = false;
  serial = 0;

  get acknowledgedRows(): number {
    return rowsIn(this.appends.slice(0, this.acknowledged));
  }

  nextSequence(id: string, appends = this.appends): number {
    return appends.filter(({ source }) => source?.id === id).length;
  }

  clone(): Model {
    const { appends, shown, cursors } = this;
    return Object.assign(new Model(), this, { appends: [...appends], shown: shown.slice(), cursors: new Map(cursors) });
  }

  afterPowerCut(): Model {
    return Object.assign(this.clone(), { acknowledged: this.durable, hasFailedSync: false });
  }

  acknowledge(append: Append, offset: number): void {
    if (append === this.importing) {
      this.appends.splice(this.acknowledged, 0, append);
      this.importing = undefined;
    }
    assert.equal(append, this.appends[this.acknowledged], 'An append was acknowledged before an earlier one.');
    assert.equal(offset, this.acknowledgedRows, 'An append was acknowledged with the wrong offset.');
    this.acknowledged++;
  }

  /** From now on it must never be seen. */
  refuse(append: Append): void {
    if (append === this.importing) this.importing = undefined;
    else this.appends = this.appends.filter((other) => other !== append);
  }

  promiseDurable(count: number): void {
    this.durable = Math.max(this.durable, count);
  }

  /** Checks that the rows from `start` on are those of whole appends, in order, and returns which they may be. */
  match(start: number, ids: readonly number[], fewest = 0): Append[][] {
    const { appends, importing, acknowledged } = this;
    const orders = [appends];
    for (let at = acknowledged; importing && at <= appends.length; at++)
      orders.push(appends.toSpliced(at, 0, importing));
    const matches = orders.flatMap((order) => {
      const expected = order.flatMap(idsOf);
      if (ids.some((id, at) => id !== expected[start + at])) return [];
      const prefixes: Append[][] = [];
      for (let count = 0, rows = 0; count <= order.length; rows += order[count++]?.count ?? 0)
        if (count >= fewest && rows === start + ids.length) prefixes.push(order.slice(0, count));
      return prefixes;
    });
    if (matches.length > 0) return matches;
    const expected = `${appends.flatMap(idsOf).slice(start)}, of which ${rowsIn(appends.slice(0, fewest)) - start} at least`;
    return assert.fail(`From offset ${start} the journal holds ${ids}, and should hold ${expected}.`);
  }

  show(start: number, ids: readonly number[]): void {
    for (const [at, id] of ids.entries()) {
      assert.equal(id, this.shown[start + at] ?? id, `Offset ${start + at} has changed since it was read.`);
      this.shown[start + at] = id;
    }
  }

  /** Checks what a writer has just recovered, which from now on is settled and durable. */
  recover(journal: Journal, start: number, ids: readonly number[]): void {
    const summary = summaryOf(journal);
    const matches = this.match(start, ids, this.acknowledged);
    const appends = matches.find((each) => summaryOfAppends(each) === summary);
    assert.ok(appends, `Rows, sources, watermark and columns are ${summary}, not ${matches.map(summaryOfAppends)}.`);
    assert.ok(start + ids.length >= this.shown.length, `Rows up to ${this.shown.length} were read, and are gone.`);
    assert.ok(start >= this.minStart && start <= this.maxStart, `The journal starts at ${start}.`);
    this.show(start, ids);
    const cursors = new Map(journal.cursors().map(({ name, offset }) => [name, offset]));
    for (const [name, allowed] of this.cursors) {
      const offset = cursors.get(name);
      assert.ok(allowed.includes(offset), `The cursor "${name}" is at ${offset}, not at one of [${allowed}].`);
      assert.ok((offset ?? 0) <= start + ids.length, `The cursor "${name}" is past the end.`);
    }
    this.appends = appends;
    this.acknowledged = this.durable = appends.length;
    this.minStart = this.maxStart = start;
    this.importing = undefined;
    this.hasFailedSync = false;
  }
}
