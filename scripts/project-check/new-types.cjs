// Writes an Arrow file with a column of each type that apache-arrow 18 cannot hold. It needs version 21.2 or later.
const { writeFileSync } = require('node:fs');
const arrow = require('apache-arrow');

const item = new arrow.Field('item', new arrow.Int32(), true);
const table = new arrow.Table({
  n: arrow.vectorFromArray([1, 2], new arrow.Int32()),
  text: arrow.vectorFromArray(['short', 'longer than twelve bytes'], new arrow.Utf8View()),
  bytes: arrow.vectorFromArray([Uint8Array.of(1), null], new arrow.BinaryView()),
  list: arrow.vectorFromArray([[1, 2], []], new arrow.LargeList(item)),
  span: arrow.makeVector(
    arrow.makeData({ type: new arrow.IntervalMonthDayNano(), length: 2, data: Int32Array.of(1, 2, 3, 0, 4, 5, 6, 0) }),
  ),
});
writeFileSync(process.argv[2], arrow.tableToIPC(table, 'file'));
