import { descendsFrom, describeType, JournalError, matchByName, type TableSpec } from '@arrow-journal/ipc';
import { invalidOption } from '../base/check-options.ts';
import type { Settings } from '../base/options.ts';
import { storeSpec } from '../manifest/manifest.ts';
import type { RootChanges } from '../manifest/writer.ts';
import type { State } from '../state/state.ts';
import type { ManifestRoot } from '../stored/manifest.ts';
import { RowOrder } from '../time/order.ts';

/** Checks that the ordering options fit each other and the schema. */
export function checkOrdering(
  spec: TableSpec | undefined,
  timeColumn: string | undefined,
  tieBreakers: readonly string[],
): void {
  if (timeColumn === undefined && tieBreakers.length > 0)
    throw invalidOption('The option "tieBreakers" needs a timeColumn.');
  RowOrder.of(spec, { timeColumn, tieBreakers });
}

/**
 * The stored schema may have evolved from the given one, so it may have more columns, wider types and more nulls. A
 * column that has no type yet, or that `evolveSchema` can add, gets the given type with its first values.
 */
function checkSchema(given: TableSpec, stored: TableSpec, evolveSchema: boolean): void {
  const matches = matchByName(given.columns, stored.columns);
  for (const [at, column] of given.columns.entries()) {
    const successor = stored.columns[matches[at]!];
    if (successor ? successor.layout === 'null' || descendsFrom(successor, column) : evolveSchema) continue;
    const type = describeType(column.type);
    const storedType = successor && describeType(successor.type);
    const conflict =
      storedType === type
        ? `has the type json in the option "schema" where the journal's ${storedType} does not`
        : `is ${type} in the option "schema", but is ${storedType ?? 'not'} in the journal`;
    const advice = successor
      ? "Give it the journal's type, without any fields that were dropped, or leave the option out."
      : 'If it was dropped, remove it from the option. To add it, use evolveSchema.';
    throw new JournalError('SCHEMA_MISMATCH', `Column "${column.name}" ${conflict}. ${advice}`);
  }
}

/** Returns the changes that the options make to the stored settings. Throws if they conflict with them. */
export function reconcile(settings: Settings, { manifest: { root }, active }: State): RootChanges {
  const { spec, declared, timeColumn = root.timeColumn, tieBreakers = root.tieBreakers, archive } = settings;
  const changes: { -readonly [Key in keyof RootChanges]: RootChanges[Key] } = {};
  if (declared && active.spec) checkSchema(declared, active.spec, settings.evolveSchema);
  else if (spec) changes.schema = storeSpec(spec);
  if (timeColumn !== root.timeColumn || JSON.stringify(tieBreakers) !== JSON.stringify(root.tieBreakers)) {
    // Checkpoints record the time ranges of their blocks, so the ordering can change only before the first row.
    if (active.endOffset > 0 || active.watermark !== undefined || settings.readOnly) {
      const stored =
        root.timeColumn === undefined
          ? 'no time column'
          : `the time column "${root.timeColumn}" and the tie-breakers [${root.tieBreakers}]`;
      throw invalidOption(
        `The journal has ${stored}, which cannot change. Leave out "timeColumn" and "tieBreakers", or copy it to a new journal.`,
      );
    }
    Object.assign(changes, { timeColumn, tieBreakers });
  }
  checkOrdering(active.spec ?? spec, timeColumn, tieBreakers);
  if (archive && archive.url !== root.archive?.url && !settings.readOnly) {
    if (root.archive?.committed !== undefined || root.archive?.intended !== undefined) {
      throw invalidOption(
        `The journal is archived at ${root.archive.url}, so it cannot be archived at ${archive.url}.`,
      );
    }
    changes.archive = { url: archive.url, committed: undefined, intended: undefined };
  }
  return changes;
}

/** Returns the change that the `retention` option makes to the stored limits. */
export function reconcileRetention({ retention }: Settings, root: ManifestRoot): RootChanges {
  if (!retention) return {};
  const finite = (limit: number) => (Number.isFinite(limit) ? limit : undefined);
  const limits = { maxBytes: finite(retention.maxBytes), maxAgeMs: finite(retention.maxAgeMs) };
  const isSame = limits.maxBytes === root.retention?.maxBytes && limits.maxAgeMs === root.retention?.maxAgeMs;
  return isSame ? {} : { retention: limits };
}
