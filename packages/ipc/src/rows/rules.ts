import { MAX_FIELDS } from '../base/limits.ts';
import type { ColumnSpec } from '../schema/spec.ts';

/** How rows may make or change a schema. */
export interface RowRules {
  /** Rows may add fields, and make a field nullable. Without a schema they always may. */
  readonly evolves: boolean;
  /** A field may take a wider type for a value that does not fit. */
  readonly widens: boolean;
  readonly maxFields: number;
  /** If this column has no type yet, ISO 8601 text in it makes it a timestamp. */
  readonly timeColumn?: string | undefined;
  /** Columns by name. A column that is new to the schema, or of type `Null`, takes its type from here, if it is here. */
  readonly declared?: ReadonlyMap<string, ColumnSpec> | undefined;
}

export const DEFAULT_RULES: RowRules = { evolves: true, widens: false, maxFields: MAX_FIELDS };
