// The types that follow from the row type of `openJournal<Row>()`. Without one it is `object`, which has no keys.

type KeyOfAny<Row> = Row extends unknown ? Extract<keyof Row, string> : never;

/** Keeps `timeColumn: 'time'` from being taken for the whole row type. `NoInfer` would need TypeScript 5.4. */
export type Uninferred<Type> = [Type][Type extends unknown ? 0 : never];

/** The name of a column. Of a union of row types, it is a key of any of them. */
export type ColumnName<Row> = [KeyOfAny<Row>] extends [never] ? string : KeyOfAny<Row>;

/** A row of a journal that has no row type. */
// biome-ignore lint/suspicious/noExplicitAny: with `unknown`, a typed journal could not be passed as a plain `Journal`
export type UntypedRow = Record<string, any>;

type PickFromEach<Row, Name> = Row extends unknown ? Pick<Row, Extract<keyof Row, Name>> : never;

/** What a scan gives for each row, if it reads the columns `Name`. */
export type RowOf<Row, Name> = [KeyOfAny<Row>] extends [never]
  ? UntypedRow
  : [ColumnName<Row>] extends [Name]
    ? Row
    : PickFromEach<Row, Name>;
