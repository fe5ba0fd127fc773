import type { ObjectStore } from '../store/object-store.ts';

const LOG = '_delta_log/';
export const LAST_CHECKPOINT_KEY = `${LOG}_last_checkpoint`;

const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10}))?\.parquet$/;
const V2_CHECKPOINT = /^\d{20}\.checkpoint\.[0-9a-f-]{36}\.(json|parquet)$/;

const stemOf = (version: number) => LOG + String(version).padStart(20, '0');
export const commitKey = (version: number) => `${stemOf(version)}.json`;
export const checkpointKey = (version: number) => `${stemOf(version)}.checkpoint.parquet`;

export interface LogListing {
  /** The highest version that any file has, or -1. */
  version: number;
  /** The newest log checkpoint that has all its parts. */
  checkpoint?: { version: number; keys: string[] };
  hasV2Checkpoint: boolean;
}

async function listFrom(store: ObjectStore, from: number, signal: AbortSignal | undefined): Promise<LogListing> {
  const listing: LogListing = { version: -1, hasV2Checkpoint: false };
  const partsFound = new Map<string, string[]>();
  for await (const { key } of store.list(`${LOG}0`, stemOf(from), signal)) {
    const name = key.slice(LOG.length);
    const checkpoint = CHECKPOINT.exec(name);
    const digits = (checkpoint ?? COMMIT.exec(name))?.[1];
    if (digits) listing.version = Number(digits);
    listing.hasV2Checkpoint ||= V2_CHECKPOINT.test(name);
    if (!checkpoint) continue;
    const parts = checkpoint[2] ?? '1';
    const keys = [...(partsFound.get(`${digits}.${parts}`) ?? []), key];
    if (keys.length === Number(parts)) listing.checkpoint = { version: listing.version, keys };
    else partsFound.set(`${digits}.${parts}`, keys);
  }
  return listing;
}

/**
 * Returns the version in `_last_checkpoint`, or 0. That file is only a hint: it may be missing, stale, half written, or
 * name a checkpoint that does not exist.
 */
async function readHint(store: ObjectStore, signal: AbortSignal | undefined): Promise<number> {
  const stored = await store.get(LAST_CHECKPOINT_KEY, signal);
  try {
    const { version } = JSON.parse(new TextDecoder().decode(stored?.bytes)) as { version: number };
    return Number.isSafeInteger(version) ? Math.max(0, version) : 0;
  } catch {
    return 0;
  }
}

/**
 * Finds the log's latest version and newest checkpoint. It lists from the hinted checkpoint on, and lists the whole log
 * only if it finds no checkpoint there.
 */
export async function listLog(store: ObjectStore, signal: AbortSignal | undefined): Promise<LogListing> {
  const hint = await readHint(store, signal);
  const listing = await listFrom(store, hint, signal);
  return listing.checkpoint || hint === 0 ? listing : listFrom(store, 0, signal);
}
