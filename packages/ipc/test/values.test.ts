import { util } from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeFloat16, encodeFloat16, formatDecimal, parseDecimal, parseIsoTime } from '../src/index.ts';

describe('parseIsoTime', () => {
  test.each([
    ['1970-01-01', 0n, false],
    ['2024-02-29T12:30', 1709209800_000000000n, false],
    ['2024-02-29 12:30:01.123456789', 1709209801_123456789n, false],
    ['2024-02-29T12:30:01,5Z', 1709209801_500000000n, true],
    ['2024-02-29T18:00:00+05:30', 1709209800_000000000n, true],
    ['2024-02-29T18:00:00+0530', 1709209800_000000000n, true],
    ['2024-02-29 04:30:00-08', 1709209800_000000000n, true],
    ['1969-12-31T23:59:59.999999999Z', -1n, true],
    ['0000-01-01', -62167219200_000000000n, false],
  ])('reads %s', (text, nanoseconds, hasZone) => {
    expect(parseIsoTime(text)).toEqual({ nanoseconds, hasZone });
  });

  const dates = ['', '2024', '2024-1-01', '2023-02-29', '1900-02-29', '2024-04-31', '2024-13-01', '2024-01-00'];
  const marks = ['-000000-01-01', ' 2024-01-01', '2024-01-01 ', '2024-01-01Z', '2024/01/01', '20240101'];
  const clocks = ['', '12', '24:00', '12:60', '23:59:60', '12:00:', '12:00.5', '12:00:00.', '12:00:00.1234567891'];
  const zones = ['12:00Zx', '12:00+1', '12:00+24:00', '12:00+01:60', '12:00+01:', '12:00+01-00', '12:00 Z'];
  test.each([...dates, ...marks, ...[...clocks, ...zones].map((rest) => `2024-01-01T${rest}`)])(
    'refuses "%s"',
    (text) => expect(parseIsoTime(text)).toBeUndefined(),
  );

  test('agrees with Date over its whole range', () => {
    const agrees = (date) => parseIsoTime(date.toISOString())?.nanoseconds === BigInt(date.getTime()) * 1_000_000n;
    fc.assert(fc.property(fc.date({ noInvalidDate: true }), agrees), { seed: 1, numRuns: 5000 });
  });
});

describe('decimals', () => {
  test.each([
    ['12.5', 5, 2, 1250n],
    ['-0.01', 1, 2, -1n],
    ['+007.500', 3, 2, 750n],
    ['.5', 2, 1, 5n],
    ['1.2e3', 4, 0, 1200n],
    ['1200', 2, -2, 12n],
    ['-0e999999999999', 1, 0, 0n],
    ['1.005', 9, 2, undefined],
    ['1000', 5, 2, undefined],
    ['1250', 9, -2, undefined],
    ['1e999999999999', 76, 0, undefined],
    ['1e-999999999999', 76, 9, undefined],
  ])('reads %s at precision %i and scale %i', (text, precision, scale, unscaled) => {
    expect(parseDecimal(text, precision, scale)).toBe(unscaled);
  });

  test.each(['', '-', '.', 'e5', '1e', ' 1', '1\n', '1,5', '0x10', 'NaN', '1.2.3'])('refuses %j', (text) => {
    expect(parseDecimal(text, 38, 4)).toBeUndefined();
  });

  test('prints every digit of the scale', () => {
    const printed = [formatDecimal(-5n, 3), formatDecimal(1250n, 2), formatDecimal(-12n, -2), formatDecimal(0n, -2)];
    expect(printed).toEqual(['-0.005', '12.50', '-1200', '0']);
  });

  test('reads what it prints', () => {
    const values = fc.bigInt(1n - 10n ** 76n, 10n ** 76n - 1n);
    const returns = (unscaled, scale) => parseDecimal(formatDecimal(unscaled, scale), 76, scale) === unscaled;
    fc.assert(fc.property(values, fc.integer({ min: -80, max: 80 }), returns), { seed: 1, numRuns: 1000 });
  });
});

describe('Float16', () => {
  test('decodes every bit pattern as apache-arrow does, and encodes it back', () => {
    const wrong = Array.from({ length: 2 ** 16 }, (_, bits) => bits).filter((bits) => {
      const value = decodeFloat16(bits);
      return (
        !Object.is(value, util.uint16ToFloat64(bits)) || encodeFloat16(value) !== (Number.isNaN(value) ? 0x7e00 : bits)
      );
    });
    expect(wrong).toEqual([]);
  });

  test('rounds a value halfway between two floats to the even one', () => {
    const wrong = Array.from({ length: 0x7bff }, (_, bits) => bits).filter(
      (bits) => encodeFloat16((decodeFloat16(bits) + decodeFloat16(bits + 1)) / 2) !== bits + (bits & 1),
    );
    expect(wrong).toEqual([]);
    expect([65_519, 65_520].map(encodeFloat16)).toEqual([0x7bff, 0x7c00]);
  });
});
