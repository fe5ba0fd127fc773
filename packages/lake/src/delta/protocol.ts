import { randomUUID } from 'node:crypto';
import { JournalError } from '@arrow-journal/ipc';
import { type Action, type DeltaStruct, type Metadata, type Protocol, typesWithin } from './actions.ts';
import { extendSchema } from './extend-schema.ts';
import type { Snapshot } from './snapshot.ts';

/** The features that writer versions 2 to 6 each add. From version 7 on, a table lists its features by name. */
const FEATURES_BY_VERSION = [
  ['appendOnly', 'invariants'],
  ['checkConstraints'],
  ['changeDataFeed', 'generatedColumns'],
  ['columnMapping'],
  ['identityColumns'],
];

/** The features that a table may declare. Some are safe only while unused, which `findUnsupportedPart` checks. */
const SUPPORTED_FEATURES = new Set([...FEATURES_BY_VERSION.slice(0, 3).flat(), 'timestampNtz', 'vacuumProtocolCheck']);

const RULES_ON_COLUMNS = { 'delta.invariants': 'an invariant', 'delta.generationExpression': 'a generated value' };

const NEW_PROTOCOL: Protocol = { minReaderVersion: 1, minWriterVersion: 2 };
const NO_COLUMNS: DeltaStruct = { type: 'struct', fields: [] };

function writerFeaturesOf({ minWriterVersion, writerFeatures }: Protocol): readonly string[] {
  return minWriterVersion === 7 ? (writerFeatures ?? []) : FEATURES_BY_VERSION.slice(0, minWriterVersion - 1).flat();
}

function readerFeaturesOf({ minReaderVersion, readerFeatures }: Protocol): readonly string[] {
  return minReaderVersion === 2 ? ['columnMapping'] : (readerFeatures ?? []);
}

function findUnsupportedPart(protocol: Protocol, metadata: Metadata, schema: DeltaStruct): string | undefined {
  const { minReaderVersion, minWriterVersion } = protocol;
  if (!(minReaderVersion <= 3 && minWriterVersion <= 7)) {
    return `needs reader version ${minReaderVersion} and writer version ${minWriterVersion}`;
  }
  const features = new Set([...writerFeaturesOf(protocol), ...readerFeaturesOf(protocol)]);
  const lacking = [...features].filter((feature) => !SUPPORTED_FEATURES.has(feature));
  if (lacking.length > 0) return `needs the table features ${lacking.join(', ')}`;
  if (metadata.format.provider !== 'parquet') return `has data files in the format ${metadata.format.provider}`;
  if (metadata.partitionColumns?.length) return `is partitioned by ${metadata.partitionColumns.join(', ')}`;
  for (const [key, value] of Object.entries(metadata.configuration ?? {})) {
    if (key.toLowerCase().startsWith('delta.constraints.')) return `has the constraint ${key}`;
    if (key === 'delta.columnMapping.mode' && value !== 'none') return 'uses columnMapping';
    // Other writers would expire the `txn` action that records how far an idle journal was published.
    if (key === 'delta.setTransactionRetentionDuration') return `lets transactions expire (${key})`;
  }
  for (const { field } of typesWithin(schema)) {
    const rule = Object.entries(RULES_ON_COLUMNS).find(([key]) => field?.metadata?.[key] !== undefined);
    if (rule) return `has ${rule[1]} on column "${field!.name}"`;
  }
  return undefined;
}

export function unsupportedTable(url: string, reason: string): JournalError {
  const message = `The Delta table at ${url} ${reason}, which arrow-journal does not support.`;
  return new JournalError('UNSUPPORTED_FORMAT', `${message} Publish to a table without that, or to a new one.`);
}

/** Throws `UNSUPPORTED_FORMAT` if the table has a rule or feature that our writes could violate. */
export function checkWritable({ url, protocol, metadata, schema }: Snapshot): void {
  const reason = protocol && metadata && schema && findUnsupportedPart(protocol, metadata, schema);
  if (reason) throw unsupportedTable(url, reason);
}

function protocolFor(schema: DeltaStruct, current: Protocol): Protocol {
  const isNeeded = [...typesWithin(schema)].some(({ type }) => type === 'timestamp_ntz');
  if (!isNeeded || writerFeaturesOf(current).includes('timestampNtz')) return current;
  return {
    minReaderVersion: 3,
    minWriterVersion: 7,
    readerFeatures: [...readerFeaturesOf(current), 'timestampNtz'],
    writerFeatures: [...writerFeaturesOf(current), 'timestampNtz'],
  };
}

function newMetadata(): Omit<Metadata, 'schemaString'> {
  const format = { provider: 'parquet', options: {} };
  return { id: randomUUID(), format, partitionColumns: [], configuration: {}, createdTime: Date.now() };
}

/** Returns the actions that create or extend the table to accept rows of `schema`. Throws if that is impossible. */
export function actionsToFit(table: Snapshot, schema: DeltaStruct): Action[] {
  checkWritable(table);
  const extended = extendSchema(table.schema ?? NO_COLUMNS, schema);
  const schemaString = JSON.stringify(extended);
  const protocol = protocolFor(extended, table.protocol ?? NEW_PROTOCOL);
  const actions: Action[] = protocol === table.protocol ? [] : [{ protocol }];
  if (schemaString !== JSON.stringify(table.schema)) {
    actions.push({ metaData: { ...(table.metadata ?? newMetadata()), schemaString } });
  }
  return actions;
}
