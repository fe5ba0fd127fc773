// Stores every message of a JetStream stream exactly once: node service.js STREAM DIRECTORY
import { jetstream } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { openJournal } from 'arrow-journal';
import { serveMetrics } from './metrics.js';

const MAX_BATCH_MESSAGES = 500;

const [stream, directory] = process.argv.slice(2);
const { NATS_URL = 'nats://127.0.0.1:4222', METRICS_PORT = '9464' } = process.env;
if (!stream || !directory) {
  console.error('Usage: node service.js STREAM DIRECTORY');
  process.exit(2);
}

// The payload stays as bytes, so no message can be refused for its content.
const toRow = ({ seq, time, subject, data }) => ({ sequence: BigInt(seq), time, subject, data });

const journal = await openJournal(directory, { timeColumn: 'time' });
const nats = await connect({ servers: NATS_URL, maxReconnectAttempts: -1 });

// The journal records our position in the stream, so the broker needs no acknowledgements and no durable consumer.
const id = `nats:${stream}`;
const stored = journal.source(id);
let sequence = stored ? stored.sequence + 1 : 0;
const consumer = await jetstream(nats).consumers.get(stream, { opt_start_seq: (stored?.state ?? 0) + 1 });
const messages = await consumer.consume({ max_messages: 2 * MAX_BATCH_MESSAGES });
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => messages.stop());

const metrics = await serveMetrics(journal, Number(METRICS_PORT));
console.log(`Metrics are at http://127.0.0.1:${metrics.address().port}/metrics`);

try {
  let rows = [];
  for await (const message of messages) {
    rows.push(toRow(message));
    if (rows.length < MAX_BATCH_MESSAGES && message.info.pending > 0) continue;
    // The rows and the stream position are stored atomically: after a crash, the journal has both or neither.
    await journal.appendRows(rows, { source: { id, sequence: sequence++, state: message.seq } });
    rows = [];
  }
} finally {
  metrics.close();
  await Promise.all([nats.close(), journal.close()]);
}
