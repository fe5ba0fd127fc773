import { chownSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { counting, SMALL, workbench } from './support/workbench.ts';

const SERVICE = [1234, 5678] as const;
const ownerOf = (path) => [statSync(path).uid, statSync(path).gid];

describe.runIf(process.geteuid?.() === 0)('as root', () => {
  test('every new file and folder takes the owner of its directory', async () => {
    const { root, open } = workbench({ sizes: { ...SMALL, recentEditBytes: 1 } });
    chownSync(root, ...SERVICE);
    const journal = await open({}, join(root, 'a', 'b'));
    for (let at = 0; at < 4; at++) await journal.append(counting(0, 1000)).then(() => journal.checkpoint());
    await journal.import(counting(0, 10));
    await journal.commitCursor('mail', 3);
    const names = readdirSync(root, { recursive: true, encoding: 'utf8' });
    for (const kind of ['LOCK', 'MANIFEST', '.wal', '.arrow', '.catalog', '.cursor'])
      expect(names.some((name) => name.endsWith(kind))).toBe(true);
    await journal.close();
    for (const name of readdirSync(root, { recursive: true, encoding: 'utf8' }))
      expect([name, ...ownerOf(join(root, name))]).toEqual([name, ...SERVICE]);
  });

  test('a file that a link in the directory leads to keeps its owner', async () => {
    const { root, open } = workbench();
    chownSync(root, ...SERVICE);
    writeFileSync(join(root, 'private'), '');
    symlinkSync(join(root, 'private'), join(root, 'LOCK'));
    await open({}, root);
    expect(ownerOf(join(root, 'private'))[0]).toBe(0);
  });
});
