// The parts of the Delta Transaction Log Protocol that publishing uses. Other fields are preserved but not interpreted.

export type DeltaType =
  | string
  | DeltaStruct
  | { readonly type: 'array'; readonly elementType: DeltaType; readonly containsNull: boolean }
  | {
      readonly type: 'map';
      readonly keyType: DeltaType;
      readonly valueType: DeltaType;
      readonly valueContainsNull: boolean;
    };

export interface DeltaStruct {
  readonly type: 'struct';
  readonly fields: readonly DeltaField[];
}

export interface DeltaField {
  readonly name: string;
  readonly type: DeltaType;
  readonly nullable: boolean;
  readonly metadata?: Readonly<Record<string, unknown>>;
}

export interface Protocol {
  readonly minReaderVersion: number;
  readonly minWriterVersion: number;
  readonly readerFeatures?: readonly string[] | null;
  readonly writerFeatures?: readonly string[] | null;
}

export interface Metadata {
  readonly id: string;
  readonly format: { readonly provider: string; readonly options?: object };
  readonly schemaString: string;
  readonly partitionColumns?: readonly string[];
  readonly configuration?: Readonly<Record<string, string | null>>;
  readonly createdTime?: number;
}

export interface Transaction {
  readonly appId: string;
  readonly version: number;
  readonly lastUpdated?: number;
}

export interface FileAction {
  readonly path: string;
  readonly [field: string]: unknown;
}

/** One line of a commit, or one row of a log checkpoint. */
export interface Action {
  readonly commitInfo?: { readonly [field: string]: unknown };
  readonly protocol?: Protocol;
  readonly metaData?: Metadata;
  readonly txn?: Transaction;
  readonly add?: FileAction;
  readonly remove?: FileAction;
}

/** Yields a type and every type nested in it. A type that belongs to a struct field comes with that field. */
export function* typesWithin(type: DeltaType, field?: DeltaField): Generator<{ type: DeltaType; field?: DeltaField }> {
  yield { type, field };
  if (typeof type === 'string') return;
  if (type.type === 'struct') for (const member of type.fields) yield* typesWithin(member.type, member);
  else if (type.type === 'array') yield* typesWithin(type.elementType);
  else if (type.type === 'map') {
    yield* typesWithin(type.keyType);
    yield* typesWithin(type.valueType);
  }
}
