import { terminalSafe } from '@arrow-journal/formats';
import { describeType } from '@arrow-journal/ipc';
import { describeJournal, type Journal, type JournalPart, type JournalStats } from '@arrow-journal/journal';
import type { Field, Schema } from 'apache-arrow';
import { EXIT, type Host, type JsonFlag } from '../process/host.ts';
import { print, printJson } from '../process/output.ts';
import { Columns } from '../text/columns.ts';
import { counted, formatCount, formatOffsets, formatSize } from '../text/quantities.ts';
import { formatTime, timeFieldOf } from '../text/times.ts';
import { typeLabel } from '../text/type-label.ts';
import { withReader } from './with-journal.ts';

/** Longer lists of checkpoints and of sources are summarised. */
const MAX_LISTED = 8;

function align(rows: readonly string[][], isRightAligned: readonly boolean[] = []): string[] {
  const safe = rows.map((cells) => cells.map(terminalSafe));
  const columns = new Columns(isRightAligned);
  columns.fit(safe);
  return safe.map((cells) => columns.line(cells));
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ['', title, ...lines.map((line) => `  ${line}`)] : [];
}

function overview(stats: JournalStats, timeField: Field | undefined): string[] {
  const { startOffset: from, endOffset: to, watermark, lateRows, lostRanges, archive, lastError } = stats;
  const late = lateRows > 0 ? `, ${counted(lateRows, 'late row')}` : '';
  const lag = archive?.lagRows ? `${counted(archive.lagRows, 'row')} behind` : 'up to date';
  const facts = {
    Id: stats.id,
    Rows: `${formatCount(stats.rows)} at offsets ${formatOffsets({ from, to })}`,
    Size: `${formatSize(stats.checkpointBytes)} in ${counted(stats.checkpointFiles, 'checkpoint')}, ${formatSize(stats.walBytes)} in the log`,
    'Time order': stats.timeColumn && [stats.timeColumn, ...stats.tieBreakers].join(', '),
    Watermark: watermark !== undefined && timeField && formatTime(watermark, timeField) + late,
    'Lost rows': lostRanges.length > 0 && `at offsets ${lostRanges.map(formatOffsets).join(', ')}`,
    Archive: archive && `${archive.url}, ${lag}; ${formatSize(stats.localBytes)} of checkpoints are local`,
    Error: lastError?.message,
  };
  return align(Object.entries(facts).flatMap(([name, fact]) => (fact ? [[name, fact]] : [])));
}

/** Returns the cells of one table line that sums up consecutive parts of the journal. */
function partCells(name: string, parts: readonly JournalPart[], timeField: Field | undefined): string[] {
  const total = (amountOf: (part: JournalPart) => number) => parts.reduce((sum, each) => sum + amountOf(each), 0);
  const ranges = parts.flatMap(({ times }) => times ?? []);
  const cells = [
    name,
    formatOffsets({ from: parts[0]!.from, to: parts.at(-1)!.to }),
    formatCount(total(({ from, to }) => to - from)),
    formatSize(total(({ bytes }) => bytes)),
  ];
  if (!timeField || ranges.length === 0) return cells;
  const earliest = ranges.reduce((best, range) => (range.min < best.min ? range : best)).min;
  const latest = ranges.reduce((best, range) => (range.max > best.max ? range : best)).max;
  return [...cells, formatTime(earliest, timeField), formatTime(latest, timeField)];
}

function dataLines(parts: readonly JournalPart[], timeField: Field | undefined): string[] {
  const line = (part: JournalPart) =>
    partCells(part.kind === 'checkpoint' && !part.path ? 'archived' : part.kind, [part], timeField);
  const checkpoints = parts.filter(({ kind }) => kind === 'checkpoint');
  const middle = checkpoints.length > MAX_LISTED ? checkpoints.slice(2, -3) : [];
  const rows = [
    ['', 'offsets', 'rows', 'size', ...(timeField ? ['earliest', 'latest'] : [])],
    ...parts.slice(0, 2).map(line),
    ...(middle.length > 0 ? [partCells(`${formatCount(middle.length)} more`, middle, timeField)] : []),
    ...parts.slice(2 + middle.length).map(line),
  ];
  return align(rows, [false, false, true, true]);
}

/** Lists the sources. Unfinished ones come first, because those are the ones that someone is waiting for. */
function sourcesSection(journal: Journal): string[] {
  const groups = { unfinished: [] as string[][], done: [] as string[][] };
  let [total, finished] = [0, 0];
  for (const { id, sequence, done } of journal.sources()) {
    total++;
    if (done) finished++;
    const group = done ? groups.done : groups.unfinished;
    if (group.length < MAX_LISTED) group.push([done ? 'done' : 'open', `sequence ${sequence}`, id]);
  }
  const listed = align([...groups.unfinished, ...groups.done].slice(0, MAX_LISTED));
  const more = total > listed.length ? [`and ${formatCount(total - listed.length)} more`] : [];
  return section(`Sources (${formatCount(finished)} of ${formatCount(total)} done)`, [...listed, ...more]);
}

function describe(journal: Journal, stats: JournalStats, parts: readonly JournalPart[]): string[] {
  const timeField = timeFieldOf(journal);
  const fields = journal.schema?.fields.map((field) => [
    field.name,
    typeLabel(field) + (field.nullable ? '' : ', not null'),
  ]);
  const cursors = stats.cursors.map(({ name, offset, lag }) => [
    name,
    `offset ${offset}`,
    offset < stats.startOffset ? 'overtaken by retention' : `lag ${counted(lag, 'row')}`,
  ]);
  return [
    ...overview(stats, timeField),
    ...section('Schema', fields ? align(fields) : ['none yet']),
    ...section('Data', dataLines(parts, timeField)),
    ...sourcesSection(journal),
    ...section('Cursors', align(cursors)),
  ];
}

function schemaJson({ fields, metadata }: Schema): object {
  return {
    fields: fields.map((field) => ({
      name: field.name,
      type: describeType(field.type),
      nullable: field.nullable,
      metadata: Object.fromEntries(field.metadata),
    })),
    metadata: Object.fromEntries(metadata),
  };
}

export async function info(host: Host, directory: string, { json }: JsonFlag): Promise<number> {
  await withReader(directory, async (journal) => {
    const stats = journal.stats();
    const parts = await describeJournal(journal);
    if (!json) return print(host, describe(journal, stats, parts));
    const files = parts.flatMap(({ path }) => path ?? []);
    return printJson(host, { ...stats, schema: journal.schema && schemaJson(journal.schema), files });
  });
  return EXIT.success;
}
