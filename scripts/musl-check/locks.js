// Checks, under musl, that the native dependencies load and that the writer's lock holds.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { openJournal } from 'arrow-journal';

await assert.doesNotReject(import('@node-rs/crc32'), 'The journal would fall back to the slower checksum.');
assert.ok(process.report.getReport().sharedObjects.some((path) => path.includes('ld-musl')));

const holding = `await (await (await import('arrow-journal')).openJournal('locked')).appendRows([{ n: 1 }]);
  console.log('open');
  process.stdin.resume();`;
const holder = spawn(process.execPath, ['--input-type=module', '-e', holding], { stdio: ['pipe', 'pipe', 'inherit'] });
await once(holder.stdout, 'data');
await assert.rejects(openJournal('locked'), { code: 'LOCKED' });
holder.kill('SIGKILL');
await once(holder, 'exit');

const journal = await openJournal('locked');
await assert.rejects(openJournal('locked'), { code: 'LOCKED' });
assert.equal(journal.stats().endOffset, 1);
await journal.close();
console.log('The lock holds under musl.');
