import { append } from './append.ts';
import { compaction } from './compaction.ts';
import { compression } from './compression.ts';
import { delivery } from './delivery.ts';
import { eventLoop } from './event-loop.ts';
import { history } from './history.ts';
import { idle } from './idle.ts';
import { bulkImport } from './import.ts';
import { ingest } from './ingest.ts';
import { pruning } from './pruning.ts';
import { recovery } from './recovery.ts';
import { rows } from './rows.ts';
import { rowsOut } from './rows-out.ts';
import { scan } from './scan.ts';
import type { Scenario } from './scenario.ts';
import { schemaChanges } from './schema-changes.ts';
import { sources } from './sources.ts';
import { subscribers } from './subscribers.ts';
import { timeOrder } from './time-order.ts';
import { wideSchema } from './wide-schema.ts';

/** The scenarios, in the order in which they run. `history` is last, because it can leave the disk slow for a while. */
export const SCENARIOS: Readonly<Record<string, Scenario>> = {
  append,
  'event-loop': eventLoop,
  rows,
  'rows-out': rowsOut,
  scan,
  recovery,
  compression,
  'time-order': timeOrder,
  pruning,
  compaction,
  'schema-changes': schemaChanges,
  'wide-schema': wideSchema,
  delivery,
  idle,
  subscribers,
  sources,
  import: bulkImport,
  ingest,
  history,
};
