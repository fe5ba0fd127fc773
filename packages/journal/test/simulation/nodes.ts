import { crc32 } from 'node:zlib';

/** Decides, change by change, what reaches the disk. */
export type Survives = () => boolean;

const SECTOR_BYTES = 512;

/** The bytes of a file. Those past `size` are zero, or belong to sectors that came before the size that covers them. */
class Content {
  size = 0;
  #memory = Buffer.alloc(0);

  get bytes(): Buffer {
    return this.#memory.subarray(0, this.size);
  }

  apply(change: Change): void {
    if ('bytes' in change) {
      this.#reserve(change.position + change.bytes.length);
      this.#memory.set(change.bytes, change.position);
    } else if ('growTo' in change) {
      this.#reserve(change.growTo);
      this.size = Math.max(this.size, change.growTo);
    } else {
      this.#reserve(change.cutTo);
      this.#memory.fill(0, change.cutTo);
      this.size = change.cutTo;
    }
  }

  copy(): Content {
    const copy = new Content();
    copy.#memory = Buffer.from(this.bytes);
    copy.size = this.size;
    return copy;
  }

  #reserve(length: number): void {
    if (length > this.#memory.length)
      this.#memory = Buffer.concat([this.#memory], Math.max(length, this.#memory.length * 2));
  }
}

export type Change = { position: number; bytes: Uint8Array } | { growTo: number } | { cutTo: number };

/** A file as the page cache has it, as the disk has it, and the changes between the two. */
export class FileNode {
  failedSyncs = 0;
  #cached = new Content();
  #stored = new Content();
  /** In order, each with whether it is known to be on the disk. */
  #pending = new Map<Change, boolean>();

  get bytes(): Buffer {
    return this.#cached.bytes;
  }

  get fingerprint(): string {
    return [crc32(this.bytes), crc32(this.#stored.bytes), ...this.#pending.values()].join();
  }

  /** Takes `bytes` for its own, and returns the changes that it made: one for each sector, and one for the size. */
  write(bytes: Uint8Array, position: number): Change[] {
    const changes: Change[] = [];
    for (let at = 0; at < bytes.length; ) {
      const end = at + SECTOR_BYTES - ((position + at) % SECTOR_BYTES);
      changes.push({ position: position + at, bytes: bytes.subarray(at, end) });
      at = end;
    }
    if (bytes.length > 0) changes.push({ growTo: position + bytes.length });
    for (const change of changes) this.#change(change);
    return changes;
  }

  truncate(size: number): void {
    this.#change({ cutTo: size });
  }

  /** Every change so far that a sync would write. */
  get dirty(): Change[] {
    return [...this.#pending.keys()];
  }

  sync(changes = this.dirty): void {
    for (const change of changes) if (this.#pending.has(change)) this.#pending.set(change, true);
    for (const [change, isStored] of this.#pending) {
      if (!isStored) break;
      this.#stored.apply(change);
      this.#pending.delete(change);
    }
  }

  /** As on Linux, the sectors that were not written stay readable but count as clean, so no later sync writes them. */
  failSync(changes: readonly Change[], survives: Survives): void {
    this.failedSyncs++;
    for (const change of changes)
      if ('bytes' in change && !this.#pending.get(change) && !survives()) this.#pending.delete(change);
  }

  clone(): FileNode {
    const clone = new FileNode();
    clone.#cached = this.#cached.copy();
    clone.#stored = this.#stored.copy();
    clone.#pending = new Map(this.#pending);
    return clone;
  }

  afterPowerCut(survives: Survives): FileNode {
    const content = this.#stored.copy();
    for (const [change, isStored] of this.#pending) if (isStored || survives()) content.apply(change);
    const after = new FileNode();
    after.#cached = content.copy();
    after.#stored = content.copy();
    return after;
  }

  #change(change: Change): void {
    this.#cached.apply(change);
    this.#pending.set(change, false);
  }
}

export type Node = FileNode | DirectoryNode;

/** Gives a node a name in place of any other that it has, or with no node removes the name. */
type Naming = readonly [name: string, node: Node | undefined];

function applyNaming(entries: Map<string, Node>, [name, node]: Naming): void {
  for (const [other, named] of entries) if (named === node || other === name) entries.delete(other);
  if (node) entries.set(name, node);
}

/** A directory. Each change of a name is atomic, and until a sync it may reach the disk without the earlier ones. */
export class DirectoryNode {
  entries = new Map<string, Node>();
  #stored = new Map<string, Node>();
  #pending: Naming[] = [];

  name(...naming: Naming): void {
    applyNaming(this.entries, naming);
    this.#pending.push(naming);
  }

  sync(): void {
    this.#stored = new Map(this.entries);
    this.#pending = [];
  }

  /** Makes one name durable, and no other. */
  plant(name: string, node: Node | undefined): void {
    for (const entries of [this.entries, this.#stored]) applyNaming(entries, [name, node]);
    this.#pending = this.#pending.filter(([other]) => other !== name);
  }

  get fingerprint(): string {
    return `${this.#pending.length}(${Array.from(this.entries, ([name, node]) => `${name}:${node.fingerprint}`)})`;
  }

  get usedBytes(): number {
    let bytes = 0;
    for (const node of this.entries.values()) bytes += node instanceof FileNode ? node.bytes.length : node.usedBytes;
    return bytes;
  }

  clone(): DirectoryNode {
    const clones = new Map<Node, Node>();
    const cloneOf = (node: Node) => clones.get(node) ?? clones.set(node, node.clone()).get(node)!;
    const cloneAll = (entries: Map<string, Node>) => new Map([...entries].map(([name, node]) => [name, cloneOf(node)]));
    const clone = new DirectoryNode();
    clone.entries = cloneAll(this.entries);
    clone.#stored = cloneAll(this.#stored);
    clone.#pending = this.#pending.map(([name, node]) => [name, node && cloneOf(node)]);
    return clone;
  }

  afterPowerCut(survives: Survives): DirectoryNode {
    const entries = new Map(this.#stored);
    for (const naming of this.#pending) if (survives()) applyNaming(entries, naming);
    const after = new DirectoryNode();
    for (const [name, node] of entries) after.entries.set(name, node.afterPowerCut(survives));
    after.sync();
    return after;
  }
}
