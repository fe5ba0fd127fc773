// A file that root creates takes the owner of its directory. Otherwise one command run with sudo would leave files that
// the service's own user cannot open. Only what this process has just created is given away, never an existing file.
import { constants, fchown, promises as fs, open } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { promisify } from 'node:util';
import { systemCode } from './errors.ts';

const { O_CREAT, O_EXCL } = constants;
const openFile = promisify(open);
const isRoot = () => process.geteuid?.() === 0;

/** Errors are ignored: some mounts and containers do not let root change owners, and the file is still usable. */
async function inheritOwner(path: string, chown: (uid: number, gid: number) => Promise<void>): Promise<void> {
  try {
    const { uid, gid } = await fs.stat(dirname(path));
    if (uid !== 0 || gid !== 0) await chown(uid, gid);
  } catch {}
}

/** Like `fs.open`. */
export async function openOwned(path: string, flags: number, permissions?: number): Promise<number> {
  if (!(flags & O_CREAT) || !isRoot()) return openFile(path, flags, permissions);
  let fd: number;
  try {
    fd = await openFile(path, flags | O_EXCL, permissions);
  } catch (error) {
    if (systemCode(error) !== 'EEXIST' || flags & O_EXCL) throw error;
    return openFile(path, flags, permissions);
  }
  await inheritOwner(path, (uid, gid) => promisify(fchown)(fd, uid, gid));
  return fd;
}

/** Like `mkdir -p`. */
export async function makeOwnedDirectory(path: string): Promise<void> {
  const first = await fs.mkdir(path, { recursive: true });
  if (first === undefined || !isRoot()) return;
  const created: string[] = [];
  for (let each = resolve(path); each.length >= resolve(first).length; each = dirname(each)) created.unshift(each);
  for (const each of created) await inheritOwner(each, (uid, gid) => fs.lchown(each, uid, gid));
}
