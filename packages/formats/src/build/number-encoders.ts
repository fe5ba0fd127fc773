import { type ColumnSpec, decodeFloat16, describeType, encodeFloat16, parametersOf } from '@arrow-journal/ipc';
import { Type } from 'apache-arrow';
import type { Conventions } from '../values/conventions.ts';
import { POWERS, SAFE_DIGITS } from '../values/number.ts';
import { CODE_AS_NUMBER, type Problem } from '../values/problem.ts';
import { floatOfWord } from '../values/words.ts';
import { type ColumnRules, type Encoder, setBigInteger, setInteger } from './encoder.ts';

export function typeMismatch({ type }: ColumnSpec): Problem {
  return { reason: `does not fit the column's type, ${describeType(type)}.` };
}

function rangeOf({ type, width }: ColumnSpec): [least: bigint, most: bigint] {
  const { isSigned, precision } = parametersOf(type);
  const half = 1n << BigInt(width * 8 - 1);
  if (type.typeId !== Type.Decimal) return isSigned === false ? [0n, 2n * half - 1n] : [-half, half - 1n];
  const limit = 10n ** BigInt(precision);
  const most = (limit < half ? limit : half) - 1n;
  return [-most, most];
}

/** Encodes integers, decimals and counts of a unit, without rounding. */
export function exactEncoder(
  spec: ColumnSpec,
  conventions: Conventions,
  isJson: boolean,
  { isGiven }: ColumnRules = {},
): Encoder {
  const { number } = conventions;
  const { width, path } = spec;
  const { scale = 0 } = parametersOf(spec.type);
  const [least, most] = rangeOf(spec);
  const [leastSafe, mostSafe] = [Number(least), Number(most)];
  // A column of postal codes is inferred as Int64 if none so far begins with 0, so a later one that does is refused.
  const refusesCodes = !isGiven && spec.type.typeId === Type.Int && width === 8 && least < 0n;
  const doesNotFit = typeMismatch(spec);
  return (bytes, start, end, view, at) => {
    const problem = isJson
      ? conventions.readPlainNumber(bytes, start, end)
      : conventions.readNumber(bytes, start, end, path);
    if (problem) return problem;
    if (refusesCodes && number.isCode) return CODE_AS_NUMBER;
    const shift = number.exponent + scale;
    if (shift >= 0 && number.digits + shift <= SAFE_DIGITS) {
      const size = number.high * POWERS[shift]!;
      const value = number.isNegative ? -size : size;
      if (value < leastSafe || value > mostSafe) return doesNotFit;
      setInteger(view, at, width, value);
    } else {
      const value = number.toBigInt(scale);
      if (value === undefined || value < least || value > most) return doesNotFit;
      setBigInteger(view, at, width, value);
    }
    return undefined;
  };
}

/** Writes `value` and returns what it was rounded to. */
function setFloat(view: DataView, at: number, width: number, value: number): number {
  if (width === 8) view.setFloat64(at, value, true);
  else if (width === 4) view.setFloat32(at, value, true);
  else view.setUint16(at, encodeFloat16(value), true);
  return width === 8 ? value : width === 4 ? Math.fround(value) : decodeFloat16(encodeFloat16(value));
}

/** Rounds fractions to the nearest float. It refuses overflow, and an integer that the float cannot hold exactly. */
export function floatEncoder(
  spec: ColumnSpec,
  conventions: Conventions,
  isJson: boolean,
  { onRounded }: ColumnRules = {},
): Encoder {
  const { number } = conventions;
  const { width, path } = spec;
  const doesNotFit = typeMismatch(spec);
  return (bytes, start, end, view, at) => {
    const problem = isJson
      ? conventions.readPlainNumber(bytes, start, end)
      : conventions.readNumber(bytes, start, end, path);
    if (!problem) {
      const value = number.toDouble();
      const stored = setFloat(view, at, width, value);
      if (onRounded && width === 8 && !number.isWhole && Number.isFinite(value) && !number.fitsDouble()) {
        onRounded(path, bytes.toString('utf8', start, end));
      }
      const isKept = !number.isWhole || (number.fitsDouble() && stored === value);
      return Number.isFinite(stored) && isKept ? undefined : doesNotFit;
    }
    const special = floatOfWord(bytes.toString('latin1', start, end));
    if (special === undefined) return problem;
    setFloat(view, at, width, special);
    return undefined;
  };
}
