import { once } from 'node:events';
import { createServer } from 'node:http';
import { Counter, Gauge, Registry } from 'prom-client';

/** Each metric has a name, a description, and a function that reads it from `journal.stats()`. */
const GAUGES = [
  ['end_offset', 'Rows ever stored.', (stats) => stats.endOffset],
  ['wal_bytes', 'Bytes of the log that are in no checkpoint.', (stats) => stats.walBytes],
  ['waiting_appends', 'Appends that wait for memory.', (stats) => stats.waitingAppends],
  ['pending_checkpoints', 'Checkpoints that are due.', (stats) => stats.pendingCheckpoints],
  ['failing', '1 while background work is failing.', (stats) => (stats.lastError ? 1 : 0)],
];
const COUNTERS = [
  ['appended_rows_total', 'Rows appended by this process.', (stats) => stats.appendedRows],
  ['appended_bytes_total', 'Bytes appended by this process.', (stats) => stats.appendedBytes],
  ['syncs_total', 'Syncs of the log.', (stats) => stats.syncs],
  ['sync_seconds_total', 'Time spent in syncs of the log.', (stats) => stats.syncMs / 1000],
  ['checkpoints_total', 'Checkpoints written.', (stats) => stats.checkpoints],
];

function registryOf(stats) {
  const registry = new Registry();
  const named = (name, help) => ({ name: `journal_${name}`, help, registers: [registry] });
  for (const [name, help, read] of GAUGES) new Gauge(named(name, help)).set(read(stats));
  for (const [name, help, read] of COUNTERS) new Counter(named(name, help)).inc(read(stats));
  const lag = new Gauge({
    ...named('cursor_lag_rows', 'Rows that a consumer has yet to take.'),
    labelNames: ['cursor'],
  });
  for (const cursor of stats.cursors) lag.set({ cursor: cursor.name }, cursor.lag);
  return registry;
}

/** Serves `/metrics` on loopback. Each scrape calls `stats()` once, so its values are consistent with each other. */
export async function serveMetrics(journal, port) {
  const server = createServer(async (request, response) => {
    if (request.url !== '/metrics') return response.writeHead(404).end();
    const registry = registryOf(journal.stats());
    response.writeHead(200, { 'Content-Type': registry.contentType }).end(await registry.metrics());
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server;
}
