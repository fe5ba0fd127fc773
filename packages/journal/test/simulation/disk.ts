import { basename, dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { type Random, seeded } from '../../../ipc/test/support/random.ts';
import type { File, FileSystem, OpenMode } from '../../src/io/file-system.ts';
import { type Change, DirectoryNode, FileNode, type Node, type Survives } from './nodes.ts';

/** One operation. A write to a `durable` file is two: a `write` and then a `sync`. */
export interface Step {
  /** Counts the steps of one process, from 0. */
  readonly index: number;
  readonly kind: Exclude<keyof FileSystem | keyof File, `${string}Blocking` | 'openTemporary' | 'anchor' | 'watch'>;
  readonly path: string;
}

/** `short` makes a read or a write do only a part, and leaves any other step alone. */
export type Fault = 'EIO' | 'ENOSPC' | 'short';

/** A change to a file, or to a name in a directory. */
export type Update =
  | { readonly kind: 'write'; readonly position: number; readonly bytes: Buffer }
  | { readonly kind: 'truncate' }
  | { readonly kind: 'create' | 'rename' | 'remove'; readonly name: string };

/** A sync as it is asked for. Opening a file as `durable` asks for the syncs of all its writes. */
export interface SyncRequest {
  readonly path: string;
  readonly mode: OpenMode | 'directory';
  /** The last change that this process made to the file or directory since it last synced it. */
  readonly after: Update | undefined;
  readonly activity: SimulatedDisk['activity'];
}

export type SkipsSync = (request: SyncRequest) => boolean;

/** What the processes of one machine share. */
interface Machine {
  readonly root: DirectoryNode;
  readonly locks: Map<Node, SimulatedDisk>;
  /** The files that are open, each with its process. */
  readonly opened: Set<{ node: FileNode; owner: SimulatedDisk }>;
  capacityBytes: number;
}

function failure(code: string, path: string): Error {
  return Object.assign(new Error(`${code}: simulated, '${path}'`), { code });
}

const nodeIds = new WeakMap<Node, string>();
let lastNodeId = 0;

const namesIn = (path: string) => path.split(/[\\/]/).slice(1).filter(Boolean);

/**
 * A file system in memory, as one process sees it, that promises no more than `FileSystem` does. All that it does by
 * chance follows from its seed.
 */
export class SimulatedDisk implements FileSystem {
  /** How many steps this process has taken. */
  steps = 0;
  /** Called before each step has any effect. It may look at the disk, copy it, or choose a fault. */
  onStep: ((step: Step) => Fault | undefined) | undefined;
  /** May return a promise for a step to wait for. Blocking writes cannot wait. */
  pause: ((step: Omit<Step, 'index'>) => Promise<void> | undefined) | undefined;
  /** A step takes up to this many turns of the event loop, so that concurrent work interleaves. */
  maxTurns = 0;
  /** Asked, from the caller's stack, whether a sync or a `durable` file should only pretend. Copies inherit it. */
  skipsSync: SkipsSync | undefined;
  /** What the simulation has asked this process to do, where that tells one sync from another. */
  activity: 'open' | 'follow' | 'cursor' | 'close' | undefined;
  /** Refuses a rename over a file that any process has open, as Windows does. Copies inherit it. */
  isLikeWindows = false;
  isKilled = false;
  readonly #random: Random;
  /** Apart from the rest, so that taking copies does not change how work interleaves. */
  readonly #timing: Random;
  readonly #lastUpdates = new Map<string, Update>();
  #machine: Machine = {
    root: new DirectoryNode(),
    locks: new Map(),
    opened: new Set(),
    capacityBytes: Number.POSITIVE_INFINITY,
  };

  constructor(seed = 1) {
    this.#random = seeded(seed);
    this.#timing = seeded(~seed);
  }

  /** The total size of the files. A write that passes it is cut short, and the next fails with ENOSPC. */
  set capacityBytes(bytes: number) {
    this.#machine.capacityBytes = bytes;
  }

  get usedBytes(): number {
    return this.#machine.root.usedBytes;
  }

  /** Equal for two disks whose files and unsynced changes are. */
  get fingerprint(): string {
    return this.#machine.root.fingerprint;
  }

  /** Fails or shortens the step that comes `skipped` steps from now. */
  failAt(skipped: number, fault: Fault): void {
    const target = this.steps + skipped;
    this.onStep = ({ index }) => (index === target ? fault : undefined);
  }

  /**
   * Returns the disk as it would come back if the power failed now: what was synced, and each unsynced sector, size
   * and name with the given probability. This one goes on unchanged.
   */
  powerCut(probability?: number): SimulatedDisk {
    return this.#with(this.#machine.root.afterPowerCut(this.#survival(probability)));
  }

  /** Returns a copy with the same page cache and no locks, as a kill would leave it. This one goes on unchanged. */
  clone(seed?: number): SimulatedDisk {
    return this.#with(this.#machine.root.clone(), seed);
  }

  /** Returns the view of another process on the same machine. */
  attach(): SimulatedDisk {
    const other = this.#with(this.#machine.root, this.#timing.int(0, 2 ** 31));
    other.#machine = this.#machine;
    return other;
  }

  /** Frees this process's locks and fails all its steps from now on. Returns the view of the next process. */
  kill(): SimulatedDisk {
    this.isKilled = true;
    for (const [node, holder] of this.#machine.locks) if (holder === this) this.#machine.locks.delete(node);
    return this.attach();
  }

  /** Every file under a directory. Like the next three, it takes no step. */
  paths(directory = '/'): string[] {
    return [...this.#directory(directory).entries]
      .flatMap(([name, node]) => (node instanceof FileNode ? join(directory, name) : this.paths(join(directory, name))))
      .sort();
  }

  getBytes(path: string): Uint8Array {
    return new Uint8Array(this.#file(path).bytes);
  }

  /** Makes or replaces a file, durably. Its directory must exist. */
  setBytes(path: string, bytes: Uint8Array): void {
    const node = new FileNode();
    node.sync(node.write(Buffer.from(bytes), 0));
    this.#directory(dirname(path)).plant(basename(path), node);
  }

  /** Removes a file or a whole directory, durably. */
  delete(path: string): void {
    this.#directory(dirname(path)).plant(basename(path), undefined);
  }

  /** Moves a file or a whole directory, durably. */
  move(from: string, to: string): void {
    const node = this.#find(from);
    this.delete(from);
    this.#directory(dirname(to)).plant(basename(to), node);
  }

  /** Sets `activity` until `work` ends. */
  async during<T>(activity: SimulatedDisk['activity'], work: () => Promise<T>): Promise<T> {
    this.activity = activity;
    try {
      return await work();
    } finally {
      this.activity = undefined;
    }
  }

  async open(path: string, mode: OpenMode): Promise<File> {
    const syncsWrites = mode === 'durable' && !this.#skips(path, mode);
    return this.#step('open', path, () => {
      if (mode === 'create' && this.#find(path)) this.#file(path).truncate(0);
      else if (mode === 'create') this.#directory(dirname(path)).name(basename(path), new FileNode());
      if (mode === 'create') this.#noteName('create', path);
      return this.#handle(this.#file(path), path, mode, syncsWrites);
    });
  }

  openTemporary(): Promise<File> {
    return this.#step('open', 'temporary', () => this.#handle(new FileNode(), 'temporary', 'create', false));
  }

  rename(from: string, to: string): Promise<void> {
    return this.#step('rename', to, () => {
      const isInUse = [...this.#machine.opened].some(({ node, owner }) => node === this.#find(to) && !owner.isKilled);
      if (isInUse && this.isLikeWindows) throw failure('EPERM', to);
      this.#directory(dirname(to)).name(basename(to), this.#file(from));
      if (dirname(from) !== dirname(to)) this.#directory(dirname(from)).name(basename(from), undefined);
      this.#noteName('rename', to);
    });
  }

  /** The engine links only empty files, so a new one does as well. */
  link(from: string, to: string): Promise<void> {
    return this.#step('link', to, () => {
      if (this.#file(from).bytes.length > 0) throw failure('ENOTSUP', from);
      this.#directory(dirname(to)).name(basename(to), new FileNode());
      this.#noteName('create', to);
    });
  }

  remove(path: string): Promise<void> {
    return this.#step('remove', path, () => {
      this.#file(path);
      this.#directory(dirname(path)).name(basename(path), undefined);
      this.#noteName('remove', path);
    });
  }

  list(directory: string): Promise<string[]> {
    return this.#step('list', directory, () => this.listBlocking(directory));
  }

  makeDirectory(path: string): Promise<void> {
    return this.#step('makeDirectory', path, () => {
      let parent = this.#machine.root;
      let reached = '/';
      for (const name of namesIn(path)) {
        reached = join(reached, name);
        if (!parent.entries.has(name)) {
          parent.name(name, new DirectoryNode());
          this.#noteName('create', reached);
        }
        const child = parent.entries.get(name);
        if (!(child instanceof DirectoryNode)) throw failure('ENOTDIR', path);
        parent = child;
      }
    });
  }

  syncDirectory(path: string): Promise<void> {
    const isSkipped = this.#skips(path, 'directory');
    return this.#step('syncDirectory', path, () => {
      const directory = this.#directory(path);
      if (!isSkipped) directory.sync();
    });
  }

  lock(path: string): Promise<(() => Promise<void>) | undefined> {
    const { locks } = this.#machine;
    return this.#step('lock', path, () => {
      if (!this.#find(path)) this.#directory(dirname(path)).name(basename(path), new FileNode());
      const node = this.#file(path);
      if (locks.has(node)) return undefined;
      locks.set(node, this);
      return async () => void (this.isKilled || locks.delete(node));
    });
  }

  /** Like macOS, it has no anchors. */
  async anchor(): Promise<undefined> {}

  identifyBlocking(path: string): string | undefined {
    const node = this.#find(path);
    if (node && !nodeIds.has(node)) nodeIds.set(node, String(++lastNodeId));
    return node && nodeIds.get(node);
  }

  listBlocking(directory: string): string[] {
    return [...this.#directory(directory).entries.keys()];
  }

  readBlocking(path: string, { position = 0, length = Number.POSITIVE_INFINITY } = {}): Uint8Array {
    return new Uint8Array(this.#file(path).bytes.subarray(position, position + length));
  }

  /** Like a network file system, it cannot be watched. */
  watch(): undefined {}

  #noteName(kind: 'create' | 'rename' | 'remove', path: string): void {
    this.#lastUpdates.set(dirname(path), { kind, name: basename(path) });
  }

  #skips(path: string, mode: SyncRequest['mode']): boolean {
    const after = this.#lastUpdates.get(path);
    this.#lastUpdates.delete(path);
    return this.skipsSync?.({ path, mode, after, activity: this.activity }) ?? false;
  }

  #handle(node: FileNode, path: string, mode: OpenMode, syncsWrites: boolean): File {
    const isWritable = mode !== 'read';
    const opening = { node, owner: this };
    const { opened } = this.#machine;
    opened.add(opening);
    let knownFailures = node.failedSyncs;
    const check = (isAllowed = true) => {
      if (!opened.has(opening) || !isAllowed) throw failure('EBADF', path);
    };
    const write = (chunks: readonly Uint8Array[], position: number): [number, Change[]] => {
      check(isWritable);
      const bytes = this.#fitting(Buffer.concat(chunks), node.bytes.length - position, path);
      this.#lastUpdates.set(path, { kind: 'write', position, bytes });
      return [bytes.length, node.write(bytes, position)];
    };
    // Linux tells each open file, once, of a failure to write back.
    const sync = (changes: readonly Change[]) => {
      check();
      const fault = this.#begin('sync', path);
      if (fault && fault !== 'short') node.failSync(changes, this.#survival());
      else node.sync([...changes]);
      if (knownFailures === node.failedSyncs) return;
      knownFailures = node.failedSyncs;
      throw failure(fault === 'ENOSPC' ? fault : 'EIO', path);
    };
    return {
      read: (target, position) =>
        this.#step('read', path, (isShort) => {
          check();
          const part = node.bytes.subarray(position, position + (isShort ? this.#part(target.length) : target.length));
          target.set(part);
          return part.length;
        }),
      write: async (chunks, position) => {
        await this.#delay('write', path);
        const [count, changes] = write(chunks, position);
        if (syncsWrites) await this.#delay('sync', path).then(() => sync(changes));
        return count;
      },
      writeBlocking: (chunks, position) => {
        const [count, changes] = write(chunks, position);
        if (syncsWrites) sync(changes);
        return count;
      },
      sync: () => {
        const changes = this.#skips(path, mode) ? [] : node.dirty;
        return this.#delay('sync', path).then(() => sync(changes));
      },
      truncate: (size) =>
        this.#step('truncate', path, () => {
          check(isWritable);
          node.truncate(size);
          this.#lastUpdates.set(path, { kind: 'truncate' });
        }),
      size: () => this.#step('size', path, () => node.bytes.length),
      close: () => {
        check();
        opened.delete(opening);
        return this.#step('close', path, () => {});
      },
    };
  }

  /** Begins a write, and returns the part of it that goes ahead. `ownBytes` of it need no new space. */
  #fitting(bytes: Buffer, ownBytes: number, path: string): Buffer {
    const fault = this.#begin('write', path);
    if (fault && fault !== 'short') throw failure(fault, path);
    const { capacityBytes } = this.#machine;
    const room = ownBytes + (Number.isFinite(capacityBytes) ? Math.max(0, capacityBytes - this.usedBytes) : Infinity);
    if (room <= 0 && bytes.length > 0) throw failure('ENOSPC', path);
    return bytes.subarray(0, Math.min(room, fault ? this.#part(bytes.length) : bytes.length));
  }

  #part(length: number): number {
    return Math.min(length, this.#random.int(1, Math.max(1, length - 1)));
  }

  async #step<T>(kind: Step['kind'], path: string, effect: (isShort: boolean) => T): Promise<T> {
    await this.#delay(kind, path);
    const fault = this.#begin(kind, path);
    if (fault && fault !== 'short') throw failure(fault, path);
    return effect(fault === 'short');
  }

  #begin(kind: Step['kind'], path: string): Fault | undefined {
    const fault = this.isKilled ? undefined : this.onStep?.({ index: this.steps++, kind, path });
    if (this.isKilled) throw failure('EKILLED', path);
    return fault ?? undefined;
  }

  async #delay(kind: Step['kind'], path: string): Promise<void> {
    const paused = this.pause?.({ kind, path });
    if (paused) await paused;
    for (let turns = this.maxTurns && this.#timing.int(0, this.maxTurns); turns > 0; turns--) await setImmediate();
  }

  /** The extremes find the most: all of a write but one sector, or a name without its content. */
  #survival(probability = this.#random.pick([0, 0.2, 0.5, 0.5, 0.8, 0.95])): Survives {
    return () => this.#random.chance(probability);
  }

  #with(root: DirectoryNode, seed = this.#random.int(0, 2 ** 31)): SimulatedDisk {
    const disk = new SimulatedDisk(seed);
    disk.#machine = { root, locks: new Map(), opened: new Set(), capacityBytes: this.#machine.capacityBytes };
    disk.skipsSync = this.skipsSync;
    disk.isLikeWindows = this.isLikeWindows;
    return disk;
  }

  #find(path: string): Node | undefined {
    let node: Node | undefined = this.#machine.root;
    for (const name of namesIn(path)) node = node instanceof DirectoryNode ? node.entries.get(name) : undefined;
    return node;
  }

  #file(path: string): FileNode {
    const node = this.#find(path);
    if (node instanceof FileNode) return node;
    throw failure(node ? 'EISDIR' : 'ENOENT', path);
  }

  #directory(path: string): DirectoryNode {
    const node = this.#find(path);
    if (node instanceof DirectoryNode) return node;
    throw failure(node ? 'ENOTDIR' : 'ENOENT', path);
  }
}
