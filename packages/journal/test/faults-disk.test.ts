import { describe, expect, test } from 'vitest';
import { withFile, writeSynced } from '../src/io/files.ts';
import { SimulatedDisk } from './simulation/disk.ts';

const sectors = (...values: number[]) => Buffer.concat(values.map((value) => Buffer.alloc(512, value)));
const contentOf = (disk: SimulatedDisk) =>
  disk
    .getBytes('/file')
    .filter((_, at) => at % 512 === 0)
    .join('');

/** All that `look` finds after many power cuts. */
function outcomes(disk: SimulatedDisk, look = contentOf) {
  return [...new Set(Array.from({ length: 300 }, () => look(disk.powerCut())))].sort();
}

function diskWith(bytes: Uint8Array) {
  const disk = new SimulatedDisk();
  disk.setBytes('/file', bytes);
  return disk;
}

describe('the simulated disk', () => {
  test('keeps unsynced sectors and sizes in any combination, and synced ones always', async () => {
    const disk = diskWith(sectors(1));
    const file = await disk.open('/file', 'update');
    await file.write([sectors(2, 3)], 0);
    expect(outcomes(disk)).toEqual(['1', '10', '13', '2', '20', '23']);
    expect(contentOf(disk.clone())).toBe('23');
    await file.sync();
    expect(outcomes(disk)).toEqual(['23']);
  });

  test('syncs only the range of a durable write', async () => {
    const disk = diskWith(sectors(1, 1));
    await withFile(disk, '/file', 'update', (file) => file.write([sectors(2)], 0));
    await withFile(disk, '/file', 'durable', (file) => file.write([sectors(3)], 512));
    expect(outcomes(disk)).toEqual(['13', '23']);
  });

  test('keeps unsynced names in any order', async () => {
    const disk = diskWith(sectors(1));
    await writeSynced(disk, '/new', [sectors(2)]);
    await disk.rename('/file', '/moved');
    const names = (after: SimulatedDisk) => after.paths().join(' ');
    expect(outcomes(disk, names)).toEqual(['/file', '/file /new', '/moved', '/moved /new']);
    await disk.syncDirectory('/');
    expect(outcomes(disk, names)).toEqual(['/moved /new']);
  });

  test('leaves the pages of a failed sync readable, and never writes them', async () => {
    const disk = diskWith(sectors(...Array(64).fill(1)));
    const file = await disk.open('/file', 'update');
    await file.write([sectors(...Array(64).fill(2))], 0);
    disk.failAt(0, 'EIO');
    await expect(file.sync()).rejects.toMatchObject({ code: 'EIO' });
    await file.sync();
    expect(contentOf(disk)).not.toContain('1');
    expect(contentOf(disk.powerCut(1))).toContain('1');
  });

  test('shortens the write that fills it, and refuses the next', async () => {
    const disk = diskWith(sectors(1));
    disk.capacityBytes = 600;
    const file = await disk.open('/file', 'update');
    expect(await file.write([sectors(2)], 512)).toBe(88);
    await expect(file.write([sectors(2)], 600)).rejects.toMatchObject({ code: 'ENOSPC' });
  });

  test('frees the lock of a killed process, and keeps its page cache', async () => {
    const disk = diskWith(sectors(1));
    await disk.lock('/lock');
    await withFile(disk, '/file', 'update', (file) => file.write([sectors(2)], 0));
    expect(await disk.attach().lock('/lock')).toBeUndefined();
    const next = disk.kill();
    await expect(disk.remove('/file')).rejects.toThrow();
    expect(await next.lock('/lock')).toBeDefined();
    expect([contentOf(next), outcomes(next)]).toEqual(['2', ['1', '2']]);
  });
});
