import { crc32 } from 'node:zlib';
import { JournalError } from '@arrow-journal/ipc';
import { beforeAll, expect, test } from 'vitest';
import { forSeeds, type Random } from '../../ipc/test/support/random.ts';
import { envelopeChecksum, headerChecksum, readFrames, tailChecksum } from './damage/page-reader.ts';
import { closedSpecimen, type Specimen } from './damage/specimen.ts';

const WORDS = [0, 1, 7, 8, 64, 2 ** 16, 2 ** 24, 2 ** 30 - 8, 2 ** 30, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 8, 2 ** 32 - 1];
const VALUES = [0, 1, 8, 33, -1, 0.5, 2 ** 30, 2 ** 32, 2 ** 53 - 1, 1e300, '', 'x', '9', null, true, [], {}, [[]]];
const MAX_STEPS = 20_000;
const MAX_GROWTH_BYTES = 2 ** 26;

let sound: Specimen;
let layout;

beforeAll(async () => {
  sound = await closedSpecimen();
  layout = sound.layout();
});

function mutateBytes(random: Random, bytes: Buffer): void {
  const at = random.int(0, bytes.length - 4);
  if (random.chance(0.3)) bytes[at] ^= 1 << random.int(0, 7);
  else bytes.writeUInt32LE(random.pick(WORDS), at - (at % 4));
}

/** Changes, removes or repeats one value anywhere in a JSON text. */
function mutateJson(random: Random, json: Buffer): Buffer {
  const slots = [];
  const root = JSON.parse(json.toString(), function (key, value) {
    if (key !== '') slots.push([this, key]);
    return value;
  });
  const [parent, key] = random.pick(slots);
  if (Array.isArray(parent) && random.chance(0.5))
    parent.splice(key, 1, ...random.pick([[], [parent[key], parent[key]]]));
  else if (typeof parent[key] === 'number' && random.chance(0.4)) parent[key] += random.pick([-8, -1, 1, 8]);
  else parent[key] = random.pick([...VALUES, undefined]);
  return Buffer.from(JSON.stringify(root));
}

function rewriteEnvelope(specimen: Specimen, path: string, change: (json: Buffer) => Buffer): void {
  const stored = specimen.get(path);
  const bytes = Buffer.concat([stored.subarray(0, 16), change(stored.subarray(16))]);
  bytes.writeUInt32LE(envelopeChecksum(bytes), 12);
  specimen.set(path, bytes);
}

function rewriteCatalog(specimen: Specimen, change: (json: Buffer, index: number, count: number) => Buffer): void {
  const [path] = specimen.paths(/catalog$/);
  const frames = readFrames(specimen.get(path!)).map(({ edit }, index, { length }) => {
    const json = change(Buffer.from(JSON.stringify(edit)), index, length);
    return Buffer.concat([Buffer.from(Uint32Array.of(json.length, crc32(json)).buffer), json]);
  });
  const bytes = Buffer.concat(frames);
  specimen.set(path!, bytes);
  rewriteEnvelope(specimen, 'MANIFEST', (json) => {
    const head = JSON.parse(json.toString());
    return Buffer.from(JSON.stringify({ ...head, catalog: { ...head.catalog, bytes: bytes.length } }));
  });
}

function forgeEntry(random: Random, specimen: Specimen): void {
  const { path, position, end } = random.pick(layout.entries);
  const bytes = specimen.get(path);
  const entry = bytes.subarray(position, end);
  mutateBytes(random, entry.length > 64 && random.chance(0.5) ? entry.subarray(64) : entry.subarray(0, 60));
  const progressAt = position + 64 + entry.readUInt32LE(48);
  entry.writeUInt32LE(crc32(bytes.subarray(progressAt, progressAt + entry.readUInt32LE(52))), 20);
  entry.writeUInt32LE(crc32(bytes.subarray(position + 64, position + entry.readUInt32LE(16))), 56);
  entry.writeUInt32LE(headerChecksum(bytes, position, layout.head.id), 60);
  specimen.set(path, bytes);
}

/** The footer's checksum is in its file's name too, and so in the manifest. */
function forgeFooter(random: Random, specimen: Specimen): void {
  const { path, name, tailBytes } = random.pick(layout.checkpoints);
  const bytes = specimen.get(path);
  const tail = bytes.subarray(-tailBytes);
  if (random.chance(0.5)) mutateBytes(random, tail);
  else {
    const at = tail.indexOf('{"version":');
    const json = tail.subarray(at, at + tail.readUInt32LE(at - 4));
    // The index must keep its length. A shorter time makes room.
    const changed = mutateJson(random, json)
      .toString()
      .replace(/AppendedAt":\d{13}/g, 'AppendedAt":1');
    json.write(changed.padEnd(json.length));
  }
  const { checksum, digitsAt } = tailChecksum(tail);
  const digits = checksum.toString(16).padStart(8, '0');
  tail.write(digits, digitsAt);
  const newName = name.replace(/\w{8}\.arrow/, `${digits}.arrow`);
  specimen.delete(path).set(`checkpoints/${newName}`, bytes);
  const rename = (json: Buffer) => Buffer.from(json.toString().replaceAll(name, newName));
  rewriteCatalog(specimen, rename);
  rewriteEnvelope(specimen, 'MANIFEST', rename);
}

/** The result of `work`, or the error that it was refused with. Any other end fails the test. */
async function outcomeOf(specimen: Specimen, work: () => Promise<unknown>) {
  const baseline = process.memoryUsage().arrayBuffers;
  let steps = 0;
  let growth = 0;
  specimen.disk.onStep = ({ kind }) => {
    if (kind === 'read' && steps % 4 === 0) growth = Math.max(growth, process.memoryUsage().arrayBuffers - baseline);
    return ++steps > MAX_STEPS ? 'EIO' : undefined;
  };
  const outcome = await work().catch((error) => error);
  expect(Math.max(growth, process.memoryUsage().arrayBuffers - baseline)).toBeLessThan(MAX_GROWTH_BYTES);
  // A bug, such as a TypeError, would come out as IO_FAILED.
  if (outcome instanceof Error && (!(outcome instanceof JournalError) || outcome.code === 'IO_FAILED'))
    throw outcome.cause ?? outcome;
  return outcome;
}

/** Reads to the end without looking at values, which a forger is free to choose. */
async function readAll(specimen: Specimen, readOnly: boolean) {
  const journal = await specimen.open({ readOnly });
  try {
    for await (const _ of journal.read());
  } finally {
    await journal.close();
  }
}

test('bytes changed anywhere give the right journal or CORRUPT', async () => {
  const whole = await sound.contents();
  await forSeeds(100, async (random) => {
    const specimen = sound.copy();
    for (let count = random.int(1, 4); count > 0; count--) {
      const path = random.pick(specimen.paths());
      const bytes = specimen.get(path);
      mutateBytes(random, bytes);
      specimen.set(path, bytes);
    }
    const outcome = await outcomeOf(specimen, () => specimen.contents({ readOnly: random.chance(0.5) }));
    expect(outcome).toMatchObject(outcome instanceof Error ? { code: 'CORRUPT' } : whole);
  });
});

test.each([
  ['WAL entry', forgeEntry],
  ['manifest', (random, specimen) => rewriteEnvelope(specimen, 'MANIFEST', (json) => mutateJson(random, json))],
  [
    'catalog',
    (random, specimen) => rewriteCatalog(specimen, (json, at) => (at === 0 ? mutateJson(random, json) : json)),
  ],
  ['footer', forgeFooter],
])('a changed %s with its checksums made right is read, or refused and then repaired', async (_, forge) => {
  const verdicts = new Set();
  await forSeeds(25, async (random) => {
    const specimen = sound.copy();
    forge(random, specimen);
    const reader = specimen.copy();
    const read = await outcomeOf(reader, () => readAll(reader, random.chance(0.5)));
    const report = await outcomeOf(specimen, () => specimen.verify());
    verdicts.add(report.ok);
    if (report.ok && read?.code === 'CORRUPT') throw read;
    if (report.ok !== false) return;
    const repaired = await outcomeOf(specimen, () => specimen.repair());
    if (repaired instanceof Error) throw repaired;
    expect((await specimen.verify()).problems).toEqual([]);
  });
  // The forgeries get past the checksums, and some of them only so far.
  expect([...verdicts]).toEqual(expect.arrayContaining([true, false]));
});
