import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import type { Random } from '../../../ipc/test/support/random.ts';
import type { JournalOptions } from '../../src/base/options.ts';
import { flushArchive } from '../../src/handle/journal.ts';
import { DROPPED, EXTRA_COLUMNS, toTable, WIDENED } from './rows.ts';
import type { Session } from './session.ts';
import { JOURNAL } from './world.ts';

export type Action = (session: Session) => unknown;

function appendOne(session: Session): Promise<void> {
  const { random, world } = session;
  const count = random.pick([0, 1, 1, 2, 3, 9]);
  const id = random.pick(['left', 'right']);
  // An append without rows is told from the others by its source.
  const source = count === 0 || random.chance(0.4) ? { id, sequence: world.model.nextSequence(id) } : undefined;
  const extra = count > 0 && random.chance(0.08) ? random.int(0, EXTRA_COLUMNS.length - 1) : undefined;
  const watermark = count > 0 && random.chance(0.3) ? world.model.serial * 1000 : undefined;
  return session.append(world.nextAppend({ count, source, extra, watermark }));
}

/** Some of them share a commit group, and some arrive while one is being written. */
async function appendMany(session: Session): Promise<void> {
  for (let left = session.random.int(2, 6); left > 0; left--) {
    void appendOne(session);
    if (session.random.chance(0.4)) await setImmediate();
  }
}

/** Fills one of the extra columns, which adds it or may widen it. */
function appendExtra(session: Session, extra = session.random.int(0, EXTRA_COLUMNS.length - 1)): Promise<void> {
  return session.append(session.world.nextAppend({ count: session.random.int(1, 2), extra }));
}

async function widenColumn(session: Session): Promise<void> {
  void appendExtra(session, WIDENED);
  await appendExtra(session, WIDENED);
}

/** Drops a column, and may add it again at once. */
async function dropColumn(session: Session): Promise<void> {
  const { world, writer, random } = session;
  const { model } = world;
  void appendExtra(session, DROPPED);
  const drop = world.nextAppend({ count: 0, isDrop: true });
  model.appends.push(drop);
  const dropping = writer.dropColumns([EXTRA_COLUMNS[DROPPED]!]);
  const recorded = session.record(
    drop,
    dropping.then(() => ({ offset: model.acknowledgedRows, rows: 0, duplicate: false })),
  );
  await (random.chance(0.5) ? appendExtra(session, DROPPED) : recorded);
}

function repeatAppend(session: Session): Promise<void> {
  const { model } = session.world;
  const sequence = model.nextSequence('left', model.appends.slice(0, model.acknowledged)) - 1;
  return session.start(async () => {
    if (sequence < 0) return;
    const { duplicate } = await session.writer.appendRows([{ id: -1 }], { source: { id: 'left', sequence } });
    assert.ok(duplicate, 'A stored sequence was taken again.');
  });
}

function importRows(session: Session): void {
  const { world, random, writer } = session;
  if (world.model.importing) return;
  const source = random.chance(0.5) ? { id: 'import', sequence: world.model.nextSequence('import') } : undefined;
  const append = world.nextAppend({ count: random.int(1, 30), source });
  const table = toTable(append);
  world.model.importing = append;
  void session.record(append, writer.import([table.slice(0, 10), table.slice(10)], { source }));
}

/** Starts a call whose success makes durable all that was acknowledged before it. */
function startSyncing(session: Session, call: () => Promise<unknown>, onSuccess?: () => void): Promise<void> {
  const { model, disk } = session.world;
  const { acknowledged } = model;
  return session.start(async () => {
    await call();
    if (disk.isKilled) return;
    model.promiseDurable(acknowledged);
    onSuccess?.();
  });
}

function truncate(session: Session, at?: number): Promise<void> {
  const { writer, world, random } = session;
  const { model, disk } = world;
  const offset = at ?? random.int(0, model.acknowledgedRows);
  model.maxStart = Math.max(model.maxStart, offset);
  return session.start(async () => {
    await writer.truncate(offset);
    if (!disk.isKilled) model.minStart = writer.stats().startOffset;
  });
}

function changeCursor(session: Session, offset: number | undefined): Promise<void> {
  const { world, writer } = session;
  const { cursors } = world.model;
  cursors.set('mail', [...(cursors.get('mail') ?? [undefined]), offset]);
  return session.start(async () => {
    await world.disk.during<unknown>('cursor', () =>
      offset === undefined ? writer.deleteCursor('mail') : writer.commitCursor('mail', offset),
    );
    cursors.set('mail', [offset]);
  });
}

function flush(session: Session): Promise<void> | undefined {
  const { model, store } = session.world;
  const rows = model.acknowledgedRows;
  const onSuccess = () => Object.assign(model, { archivedRows: Math.max(model.archivedRows, rows) });
  return store && startSyncing(session, () => flushArchive(session.writer), onSuccess);
}

function read(session: Session): void {
  const { writer, world, options } = session;
  void session.start(() => world.checkRead(writer, () => options.durability !== 'relaxed'));
}

/** Relaxed appends must be durable 100 ms after they were acknowledged. */
async function idle(session: Session): Promise<void> {
  const { model, clock } = session.world;
  const { acknowledged } = model;
  clock.advance(100);
  await session.world.quiet();
  if (!model.hasFailedSync && session.writer.stats().lastError?.activity !== 'wal') model.promiseDurable(acknowledged);
  clock.advance(session.random.pick([0, 100, 5000]));
}

async function fillDisk(session: Session): Promise<void> {
  const { world, random } = session;
  session.isTroubled = true;
  world.disk.capacityBytes = world.disk.usedBytes + random.pick([0, 300, 2000]);
  await appendMany(session);
  await appendOne(session);
  await session.settle();
  read(session);
  await session.settle();
  world.disk.capacityBytes = Number.POSITIVE_INFINITY;
}

/** Someone else has filled the disk, and takes whatever is freed. Dropping rows must work all the same. */
async function truncateOnFullDisk(session: Session): Promise<void> {
  const { world } = session;
  await appendOne(session);
  await startSyncing(session, () => session.writer.checkpoint());
  session.isTroubled = true;
  world.disk.capacityBytes = 0;
  await truncate(session, world.model.acknowledgedRows);
  world.disk.capacityBytes = Number.POSITIVE_INFINITY;
}

/** Leaves a manifest that is in the page cache alone, most often the one with the import. */
async function dieImporting(session: Session): Promise<void> {
  session.diesAt = ({ kind, path }) => kind === 'syncDirectory' && path === JOURNAL;
  importRows(session);
  await session.settle();
  await session.kill();
  if (session.random.chance(0.5)) await session.follow().then(() => session.settle());
  await session.open();
}

export const actions = {
  appendOne,
  appendMany,
  appendExtra: (session) => appendExtra(session),
  widenColumn,
  dropColumn,
  repeatAppend,
  importRows,
  truncate,
  flush,
  read,
  idle,
  fillDisk,
  truncateOnFullDisk,
  dieImporting,
  commitCursor: (session) => changeCursor(session, session.world.model.acknowledgedRows),
  deleteCursor: (session) => changeCursor(session, undefined),
  checkpoint: (session) => startSyncing(session, () => session.writer.checkpoint()),
  compact: (session) => startSyncing(session, () => session.writer.compact()),
  follow: (session) => session.follow(),
  /** Gives the writer time for its housekeeping. */
  linger: (session) => idle(session).then(() => session.world.clock.advance(1000)),
  setClock({ world: { clock }, random }) {
    clock.set(clock.now() + random.pick([-1e10, 60_000, 1e11]));
    clock.advance(500);
  },
  settle: (session) => session.settle(),
  reopen: (session) => session.close().then(() => session.open()),
  restart: (session) => session.kill().then(() => session.open()),
} satisfies Record<string, Action>;

/** Leaves an action running beside the next ones. */
const meanwhile = (action: Action) => (session: Session) => void action(session);

const WEIGHTS: [Action, number][] = [
  ...Object.values(actions).map((action): [Action, number] => [action, 1]),
  ...[actions.checkpoint, actions.compact, truncate].map((action): [Action, number] => [meanwhile(action), 1]),
  [appendOne, 7],
  [appendMany, 5],
  [actions.follow, 2],
  [actions.commitCursor, 1],
  [idle, 1],
];
const CHOICES = WEIGHTS.flatMap(([action, weight]) => Array<Action>(weight).fill(action));

/** A script of actions that are chosen as it runs. */
export function randomActions(count: number): Action[] {
  return Array<Action>(count).fill((session) => session.random.pick(CHOICES)(session));
}

export function randomOptions({ pick, chance }: Random): JournalOptions {
  return {
    durability: pick(['sync', 'blocking', 'relaxed'] as const),
    checkpoint: { rows: pick([4, 15, undefined, undefined]), intervalMs: pick([3000, undefined]) },
    maxBufferedBytes: pick([3000, 20_000, undefined]),
    retention: chance(0.15) ? pick([{ maxBytes: 6000 }, { maxAgeMs: 4000 }]) : undefined,
  };
}

/** Recovers the journal, follows a script, and closes it. */
export async function live(session: Session, script: readonly Action[]): Promise<void> {
  const { world } = session;
  await world.drive(session.open());
  for (const action of script) await world.drive(Promise.resolve(action(session)));
  await world.drive(session.settle());
  await world.drive(session.end());
}
