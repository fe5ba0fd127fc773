import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { SyncRequest } from './disk.ts';
import { JOURNAL } from './world.ts';

const TESTS = fileURLToPath(new URL('..', import.meta.url));
const DAMAGED = `${JOURNAL}/damaged`;
/** Where an entry of the log has its kind, and two of the kinds, as docs/internals/format.md gives them. */
const KIND_AT = 0;
const VOUCH = 2;
const SEAL = 3;

const UNKNOWN = 'something else';

type Rule = (request: SyncRequest) => boolean;

const changedName = ({ after }: SyncRequest) => (after && 'name' in after ? after.name : '');
const writtenKind = ({ after }: SyncRequest) => (after?.kind === 'write' ? after.bytes[KIND_AT] : undefined);

/** In each table, the first rule that accepts a sync names it. */
const OF_DIRECTORIES: Record<string, Rule> = {
  'the directories above the journal': ({ path }) => !path.startsWith(JOURNAL),
  'the name of a segment': ({ path }) => path === `${JOURNAL}/wal`,
  'the name of a checkpoint': ({ path }) => path === `${JOURNAL}/checkpoints`,
  'the name of a cursor': (sync) => sync.path === `${JOURNAL}/cursors` && sync.after?.kind === 'rename',
  'the deletion of a cursor': ({ path, activity }) => path === `${JOURNAL}/cursors` && activity === 'cursor',
  'the removal of a damaged cursor': ({ path }) => path === `${JOURNAL}/cursors`,
  'the name of a repair report': (sync) => changedName(sync) === 'report.json',
  'the names of files set aside': (sync) => sync.path.startsWith(DAMAGED) || changedName(sync) === 'damaged',
  'the name of a manifest': (sync) => changedName(sync) === 'MANIFEST',
  'the name of a start marker': (sync) => sync.after?.kind === 'create' && changedName(sync).endsWith('.start'),
  'the name of a catalog': (sync) => sync.after?.kind === 'create' && changedName(sync).endsWith('.catalog'),
  'the manifest that a reader found': ({ activity }) => activity === 'follow',
  'the manifest that recovery found': ({ activity }) => activity === 'open',
};

const OF_SEGMENTS: Record<string, Rule> = {
  'appends to the first segment': ({ mode, activity }) => mode === 'durable' && activity === 'open',
  'appends to a later segment': ({ mode }) => mode === 'durable',
  'the entries that a reader found': ({ mode }) => mode === 'read',
  'the header of a segment': ({ after }) => after?.kind === 'write' && after.position === 0,
  'the entries that recovery found': ({ activity }) => activity === 'open',
  'the undoing of a write to a full disk': ({ after }) => after?.kind === 'truncate',
  'a full segment': (sync) => writtenKind(sync) === SEAL,
  'the vouch at a close': (sync) => sync.activity === 'close' && writtenKind(sync) === VOUCH,
  'relaxed appends at a close': ({ activity }) => activity === 'close',
  'relaxed appends before a cursor': ({ activity }) => activity === 'cursor',
  'relaxed appends in the background': () => true,
};

const OF_OTHER_FILES: Record<string, Rule> = {
  'a repair report': ({ path }) => basename(path) === 'report.json',
  'a file set aside': ({ path }) => path.startsWith(DAMAGED),
  'a catalog': ({ path }) => path.endsWith('.catalog'),
  'a manifest': ({ path }) => dirname(path) === JOURNAL,
  'a cursor': ({ path }) => dirname(path) === `${JOURNAL}/cursors`,
  'the blocks of a checkpoint': ({ path, mode }) => dirname(path) === `${JOURNAL}/checkpoints` && mode === 'create',
  'the footer of a checkpoint': ({ path }) => dirname(path) === `${JOURNAL}/checkpoints`,
};

/** What the engine is known to sync. */
export const PURPOSES = [OF_DIRECTORIES, OF_SEGMENTS, OF_OTHER_FILES].flatMap(Object.keys);

function purposeOf(request: SyncRequest): string {
  const { mode, path } = request;
  const rules =
    mode === 'directory' ? OF_DIRECTORIES : dirname(path) === `${JOURNAL}/wal` ? OF_SEGMENTS : OF_OTHER_FILES;
  return Object.keys(rules).find((purpose) => rules[purpose]!(request)) ?? UNKNOWN;
}

/** The line that called the simulated disk. */
function callSite(): string {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (_, frames) => frames;
  const frames = new Error().stack as unknown as NodeJS.CallSite[];
  Error.prepareStackTrace = prepareStackTrace;
  // A wrapper that only passes the call on has the name of the method that it wraps.
  const isWrapper = (each) => each.getTypeName() === 'Object' && /^(open|syncDirectory)$/.test(each.getFunctionName());
  const frame = frames.find((each) => each.getFileName()?.startsWith(TESTS) === false && !isWrapper(each));
  if (!frame) throw new Error('A sync came from outside the engine.');
  return `${basename(frame.getFileName()!)} (compiled ${frame.getLineNumber()}:${frame.getColumnNumber()})`;
}

/**
 * Names the sync that is being asked for, by its purpose and its call site. The purpose follows from what the disk
 * sees, so it tells apart the syncs that share a helper. The call site tells a new sync from the known ones.
 */
export function identifySync(request: SyncRequest): string {
  return `${purposeOf(request)}, at ${callSite()}`;
}

/** Leaves out a sync of unknown purpose if its call site serves a known one too, which shows that the site is needed. */
export function syncsToDrop(syncs: readonly string[]): string[] {
  const known = syncs.filter((sync) => !sync.startsWith(UNKNOWN));
  const isCovered = (sync: string) => known.some((other) => other.endsWith(sync.slice(UNKNOWN.length)));
  return syncs.filter((sync) => known.includes(sync) || !isCovered(sync));
}
