const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;

/**
 * Parses a decimal such as `-12.50` or `1.2e3` to its unscaled value. Returns undefined if the text is not a decimal,
 * if a non-zero digit would be lost, or if the value needs more than `precision` digits.
 */
export function parseDecimal(text: string, precision: number, scale: number): bigint | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = whole + fraction;
  if (digits === '') return undefined;
  let start = 0;
  let end = digits.length;
  while (start < end && digits[start] === '0') start++;
  while (start < end && digits[end - 1] === '0') end--;
  if (start === end) return 0n;
  const zeros = scale + Number(exponent) - fraction.length + digits.length - end;
  if (zeros < 0 || end - start + zeros > precision) return undefined;
  return BigInt(sign + digits.slice(start, end) + '0'.repeat(zeros));
}

/** Formats a decimal without an exponent, with exactly `scale` fraction digits. */
export function formatDecimal(unscaled: bigint, scale: number): string {
  if (scale <= 0) return unscaled === 0n ? '0' : unscaled + '0'.repeat(-scale);
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The digits that a decimal needs before and after its point. Returns undefined if the text is not a decimal. */
export function digitsOfDecimal(text: string): { whole: number; fraction: number } | undefined {
  const [, , whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  const digits = whole + fraction;
  if (digits === '') return undefined;
  const start = digits.search(/[1-9]/);
  if (start < 0) return { whole: 0, fraction: 0 };
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  const point = whole.length + Number(exponent);
  return { whole: Math.max(0, point - start), fraction: Math.max(0, end - point) };
}
