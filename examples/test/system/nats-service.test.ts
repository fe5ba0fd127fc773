import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createConnection, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { openJournal, verifyJournal } from 'arrow-journal';
import { expect, onTestFinished, test, vi } from 'vitest';

const MESSAGES = 100_000;
const KILLS = 10;
const MESSAGES_PER_LIFE = 8800;
const BACKLOG = 90_000;
const { NATS_TEST_URL } = process.env;
if (!NATS_TEST_URL) throw new Error('These tests need a broker. Run them with scripts/test-nats.sh.');

const subjectOf = (sequence) => `events.${sequence % 7}`;
const payloadOf = (sequence) => JSON.stringify({ order: sequence, note: 'é'.repeat(sequence % 40) });
const lineOf = (sequence) => `${sequence} ${subjectOf(sequence)} ${payloadOf(sequence)}`;

function start([script, ...parameters], NATS_URL = NATS_TEST_URL) {
  const path = fileURLToPath(new URL(`../../nats-service/${script}`, import.meta.url));
  const env = { ...process.env, NATS_URL, METRICS_PORT: '0' };
  const child = spawn(process.execPath, [path, ...parameters], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'close').then(([code, signal]) => signal ?? code);
  const failed = ended.then((status) => Promise.reject(new Error(`${script} ended with ${status}`)));
  failed.catch(() => {});
  const lines = [];
  const news = new EventEmitter();
  createInterface(child.stdout).on('line', (line) => news.emit(`line ${lines.push(line)}`));
  const stop = (signal) => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(() => stop('SIGKILL'));
  const printed = async (count) => lines.length >= count || Promise.race([once(news, `line ${count}`), failed]);
  return { lines, printed, failed, stop };
}

async function scrape(service) {
  await service.printed(1);
  const response = await fetch(/http:\/\/127\.0\.0\.1:\S+/.exec(service.lines[0])[0]);
  expect(response.headers.get('content-type')).toMatch(/^text\/plain; version=0\.0\.4/);
  const samples = (await response.text()).split('\n').filter((line) => /^\w/.test(line));
  return Object.fromEntries(samples.map((line) => line.split(' ')).map(([name, value]) => [name, Number(value)]));
}

/** Makes the stream, and returns a function that publishes until it has `total` messages. */
async function newStream(name) {
  const nats = await connect({ servers: NATS_TEST_URL });
  onTestFinished(() => nats.close());
  await (await jetstreamManager(nats)).streams.add({ name, subjects: ['events.>'] });
  const client = jetstream(nats, { timeout: 60_000 });
  let published = 0;
  return async (total) => {
    while (published < total) {
      const sequences = Array.from({ length: Math.min(200, total - published) }, () => ++published);
      const replies = await Promise.all(sequences.map((each) => client.publish(subjectOf(each), payloadOf(each))));
      expect(replies.map((reply) => reply.seq)).toEqual(sequences);
    }
  };
}

/** Passes on so many of the broker's messages and no more, so that a service cannot finish before it is killed. */
async function startRelay(messages) {
  const broker = new URL(NATS_TEST_URL);
  const server = createServer((service) => {
    const upstream = createConnection(Number(broker.port), broker.hostname);
    for (const socket of [service, upstream]) socket.on('error', () => {});
    service.on('close', () => upstream.destroy()).pipe(upstream);
    upstream.on('data', (chunk) => {
      messages -= chunk.toString().split('MSG events.').length - 1;
      if (messages >= 0) service.write(chunk);
      else server.emit('exhausted');
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { url: `nats://127.0.0.1:${server.address().port}`, exhausted: once(server, 'exhausted') };
}

async function inspect(directory, look) {
  const journal = await openJournal(directory, { readOnly: true });
  try {
    return await look(journal);
  } finally {
    await journal.close();
  }
}

function expectEveryMessageOnce(lines) {
  const wrong = lines.findIndex((line, at) => line !== lineOf(at + 1));
  expect(lines[wrong], `message ${wrong + 1}`).toBeUndefined();
  expect(lines.length).toBe(MESSAGES);
}

test('ten kills during 100,000 messages leave each stored once, and a subscriber sees each in order', async () => {
  const directory = mkdtempSync(join(tmpdir(), 'arrow-journal-nats-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  const publishUpTo = await newStream('EVENTS');

  const idle = start(['service.js', 'EVENTS', directory]);
  expect(await scrape(idle)).toMatchObject({ journal_end_offset: 0, journal_appended_rows_total: 0 });
  expect(await idle.stop('SIGTERM')).toBe(0);
  const subscriber = start(['subscriber.js', directory]);

  await publishUpTo(BACKLOG);
  let stored = 0;
  for (let kill = 0; kill < KILLS; kill++) {
    const relay = await startRelay(MESSAGES_PER_LIFE);
    const service = start(['service.js', 'EVENTS', directory], relay.url);
    await Promise.race([relay.exhausted, service.failed]);
    // The last messages are then being parsed, written or synced.
    await setTimeout(kill);
    expect(await service.stop('SIGKILL')).toBe('SIGKILL');
    const [rows, source] = await inspect(directory, (journal) => [journal.stats().rows, journal.source('nats:EVENTS')]);
    expect(rows, 'it had got somewhere').toBeGreaterThan(stored);
    expect(rows, 'it had more to do').toBeLessThan(BACKLOG);
    expect(source.state).toBe(rows);
    stored = rows;
    await subscriber.printed(stored);
  }

  // The last life takes messages as they are published.
  const service = start(['service.js', 'EVENTS', directory]);
  await service.printed(1);
  await publishUpTo(MESSAGES);
  await Promise.race([subscriber.printed(MESSAGES), service.failed]);
  const caughtUp = {
    journal_end_offset: MESSAGES,
    journal_appended_rows_total: MESSAGES - stored,
    journal_failing: 0,
    journal_waiting_appends: 0,
    'journal_cursor_lag_rows{cursor="printer"}': 0,
  };
  await vi.waitFor(async () => expect(await scrape(service)).toMatchObject(caughtUp), { timeout: 60_000 });
  const metrics = await scrape(service);
  for (const name of ['appended_bytes', 'syncs', 'sync_seconds']) {
    expect(metrics[`journal_${name}_total`], name).toBeGreaterThan(0);
  }
  expect([await service.stop('SIGTERM'), await subscriber.stop('SIGTERM')]).toEqual([0, 0]);

  expectEveryMessageOnce(subscriber.lines);
  const table = await inspect(directory, (journal) => journal.read().toTable());
  expectEveryMessageOnce(table.toArray().map((row) => `${row.sequence} ${row.subject} ${Buffer.from(row.data)}`));
  expect(await verifyJournal(directory)).toMatchObject({ ok: true, rows: MESSAGES });
});
