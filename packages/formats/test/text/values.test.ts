import { describeType, emptyIsoTime, scanIsoTime } from '@arrow-journal/ipc';
import { expect, test } from 'vitest';
import { seeded } from '../../../ipc/test/support/random.ts';
import { parseTypes } from '../../src/index.ts';
import { scanIsoBytes } from '../../src/values/iso-bytes.ts';
import { NumberText } from '../../src/values/number.ts';
import { column, lines, read } from './support.ts';

const TIMESTAMP = 'Timestamp<MICROSECOND>';

test.each([
  ['08001 7', 'Utf8', '08001 7'],
  ['+4930123456 7', 'Utf8', '+4930123456 7'],
  ['9007199254740993 -9223372036854775808', 'Int64', '9007199254740993 -9223372036854775808'],
  ['9223372036854775808 1', 'Uint64', '9223372036854775808 1'],
  ['9223372036854775808 -1', 'Decimal128(38, 0)', '9223372036854775808 -1'],
  ['9007199254740993 0.5', 'Decimal128(38, 1)', '9007199254740993.0 0.5'],
  ['0.12345678901234567891', 'Decimal128(38, 20)', '0.12345678901234567891'],
  ['0.30000000000000004 1.000000000000000056e-01', 'Float64', '0.30000000000000004 0.1'],
  ['1 NaN -inf -0', 'Float64', '1.0 NaN -Infinity -0.0'],
  ['1e400 1', 'Utf8', '1e400 1'],
  ['Nan Inf', 'Utf8', 'Nan Inf'],
  ['None NA', 'Utf8', 'None NA'],
  ['TRUE false', 'Bool', 'true false'],
  ['10.100.200.100 1.2.10', 'Utf8', '10.100.200.100 1.2.10'],
  ['2026-02-30 2026-02-28', 'Utf8', '2026-02-30 2026-02-28'],
  ['03/04/2026 13/04/2026', 'Date32<DAY>', '2026-04-03 2026-04-13'],
  ['03/04/2026 04/13/2026', 'Date32<DAY>', '2026-03-04 2026-04-13'],
  ['08-Jan-90 2026/1/2', 'Date32<DAY>', '1990-01-08 2026-01-02'],
  ['2026-03-29 2026-03-29T02:30', TIMESTAMP, '2026-03-29T00:00:00 2026-03-29T02:30:00'],
  ['1969-12-31T23:59:59.999999999+01:00', 'Timestamp<NANOSECOND, UTC>', '1969-12-31T22:59:59.999999999Z'],
  ['24:00:00 00:00:00', 'Time64<MICROSECOND>', '24:00:00 00:00:00'],
  ['24:00:01 00:00:00', 'Utf8', '24:00:01 00:00:00'],
  ['9:05:00 23:00:00.5', 'Time64<MICROSECOND>', '09:05:00 23:00:00.500'],
])('%s is %s', async (values, type, expected) => {
  expect(await column(values.split(' '))).toEqual([type, ...expected.split(' ')]);
});

test('other spellings of times, nulls and numbers', async () => {
  const times = ['4/13/2026 12:05 AM', '"Mon, 13 Apr 2026 13:00:00 GMT"', '13/Apr/2026:13:00:00 -0700'];
  expect((await column(times)).slice(1)).toEqual([
    '2026-04-13T00:05:00Z',
    '2026-04-13T13:00:00Z',
    '2026-04-13T20:00:00Z',
  ]);
  expect(await column([' 1 ', 'N/A', '\u00a0−2', '3 000'])).toEqual(['Int64', '1', null, '-2', '3000']);
  expect(await column(['555 123 456'])).toEqual(['Utf8', '555 123 456']);
});

test('what is ambiguous names the option that settles it', async () => {
  await expect(column(['03/04/2026'])).rejects.toThrow(/Line 2, column "v": "03\/04\/2026".*--date-order.*dateOrder/);
  await expect(column(['13/04/2026', '04/13/2026', '03/04/2026'])).rejects.toThrow('--date-order');
  expect(await column(['03/04/2026'], { dateOrder: 'mdy' })).toEqual(['Date32<DAY>', '2026-03-04']);
  await expect(column(['13/04/2026'], { dateOrder: 'mdy' })).rejects.toThrow('another order');
  await expect(column(['1.234'], {}, ';')).rejects.toThrow('--decimal');
  await expect(column(['1,234'], {}, ';')).rejects.toThrow('--decimal');
  await expect(column(['"1,234"', '"2,5"'])).rejects.toThrow('--decimal');
  await expect(column(['"1,5"'])).rejects.toThrow('--decimal');
  expect(await column(['1.234'], { decimal: ',' }, ';')).toEqual(['Int64', '1234']);
  expect(await column(['1.234', '2,5'], {}, ';')).toEqual(['Float64', '1234.0', '2.5']);
  expect(await column(['1.234', '2.5'], {}, ';')).toEqual(['Float64', '1.234', '2.5']);
  expect(await column(['1.234'])).toEqual(['Float64', '1.234']);
  const types = { v: 'timestamp' };
  await expect(column(['1700000000'], { types })).rejects.toThrow('--epoch-unit');
  expect(await column(['-0.5'], { types, epochUnit: 's' })).toEqual([TIMESTAMP, '1969-12-31T23:59:59.500']);
});

test('a given type looks ahead for the order of dates', async () => {
  expect(await column(['03/04/2026', '13/04/2026'], { types: { v: 'date' } })).toEqual([
    'Date32<DAY>',
    '2026-04-03',
    '2026-04-13',
  ]);
});

test.each([
  ['int8', '128'],
  ['uint64', '-1'],
  ['int64', '1.5'],
  ['int64', '9223372036854775808'],
  ['float64', '9007199254740993'],
  ['float32', '1e39'],
  ['decimal(4,2)', '1.005'],
  ['decimal(4,2)', '100'],
  ['date', '2026-01-01T10:00:00'],
  ['timestamp(ms)', '2026-01-01T10:00:00.0001'],
  ['timestamp(ns)', '2263-01-01'],
  ['timestamp(s,Europe/Paris)', '2026-01-01T10:00:00'],
  ['binary', 'not base64'],
  ['list(int8)', '{}'],
])('%s refuses %s', async (type, value) => {
  await expect(column([value], { types: { v: type } })).rejects.toThrow(`Line 2, column "v": ${JSON.stringify(value)}`);
});

test('a first fraction after 200,000 integers makes the column float', async () => {
  for (const text of [`v\n${lines(200_000, String)}0.5\n`, `${lines(200_000, (at) => `{"v":${at}}`)}{"v":0.5}`]) {
    const { types, rows } = await read(text);
    expect([types.v, rows.length, rows[7], rows.at(-1)]).toEqual(['Float64', 200_001, ['7.0'], ['0.5']]);
  }
});

test('JSON keeps every digit, nests, and keeps mixed values as text', async () => {
  const text =
    '{"id":9007199254740993,"d":0.10000000000000000001,"o":{"a":[1]},"m":1,"s":"12"}\n' +
    '{"o":{"a":[2.5,NaN],"b":true},"m":{"x": 1},"late":null}';
  expect(await read(text)).toEqual({
    types: {
      id: 'Int64',
      d: 'Decimal128(38, 20)',
      o: 'Struct<a: List<Float64>, b: Bool>',
      m: 'Utf8',
      s: 'Utf8',
      late: 'Utf8',
    },
    rows: [
      ['9007199254740993', '0.10000000000000000001', '{"a":[1.0],"b":null}', '1', '12', null],
      [null, null, '{"a":[2.5,"NaN"],"b":true}', '{"x": 1}', null, null],
    ],
  });
});

test('numbers become the double that the language makes of them', () => {
  const random = seeded(1);
  const number = new NumberText();
  const scan = (text) => number.scan(Buffer.from(text), 0, text.length);
  const wrong = [];
  for (let round = 0; round < 40_000; round++) {
    const digits = Array.from({ length: random.int(1, 21) }, (_, at) => random.int(at ? 0 : 1, 9)).join('');
    const point = random.int(0, digits.length);
    const text = `${digits.slice(0, point)}.${digits.slice(point)}${random.chance(0.2) ? `e${random.int(-30, 30)}` : ''}`;
    const double = Number(text);
    const printed = [double.toExponential(digits.length - 1), double.toExponential()];
    const fits = printed.some((each) => each.replace(/\.|e.*/g, '').padEnd(digits.length, '0') === digits);
    if (!scan(text) || number.toDouble() !== double || number.fitsDouble() !== fits) wrong.push(text);
    if (!scan(String(double)) || number.toDouble() !== double || !number.fitsDouble()) wrong.push(double);
  }
  expect(wrong).toEqual([]);
});

test('the quick scan of ISO times agrees with the full one', () => {
  const random = seeded(2);
  let taken = 0;
  for (let round = 0; round < 10_000; round++) {
    const bytes = Buffer.from(new Date(random.int(-1e13, 1e13)).toISOString().slice(0, random.pick([10, 19, 23, 24])));
    if (random.chance(0.6)) bytes[random.int(0, bytes.length - 1)] = random.pick([...Buffer.from('0369:-/ Zx')]);
    const [quick, full] = [emptyIsoTime(), emptyIsoTime()];
    if (!scanIsoBytes(bytes, 0, bytes.length, quick)) continue;
    taken++;
    expect(scanIsoTime(bytes.toString(), full) && full).toEqual(quick);
  }
  expect(taken).toBeGreaterThan(4000);
});

test('type names', async () => {
  const types = parseTypes('a=int64, Cost $=DECIMAL(10,2),"x,y"=list(struct(p=timestamp(ns,utc),q=text))');
  expect(Object.entries(types).map(([name, type]) => `${name} ${describeType(type)}`)).toEqual([
    'a Int64',
    'Cost $ Decimal128(10, 2)',
    'x,y List<Struct<p: Timestamp<NANOSECOND, UTC>, q: Utf8>>',
  ]);
  expect(() => parseTypes('a=strng')).toThrow('Did you mean "string"?');
  expect(() => parseTypes('a')).toThrow('zip=string');
  await expect(read('price,b\nx,y\n', { types: { prize: 'string' } })).rejects.toThrow('Did you mean "price"?');
});
