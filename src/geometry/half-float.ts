// Converts between numbers and the bits of a half float: a sign, 5 bits of exponent and 10 bits of fraction.

const SIGN_BIT = 0x8000;
const NAN_BITS = 0x7e00;
const FRACTION_BITS = 10;
/** The fraction counts in steps of one part in this many. */
const FRACTION_STEPS = 1024;
const EXPONENT_BIAS = 15;
/** An exponent field of all ones marks infinity or NaN. */
const EXPONENT_MASK = 31;
/** This is the exponent of the least normal half float. The subnormal ones share it. */
const MIN_EXPONENT = -14;
/** This power of two is the first that is too large, and its bits come out as those of infinity. */
const OVERFLOW = 65536;

function decodeSize(exponentField: number, fraction: number): number {
  if (exponentField === 0) return fraction * 2 ** MIN_EXPONENT;
  if (exponentField === EXPONENT_MASK) return fraction === 0 ? Infinity : NaN;
  return (1 + fraction) * 2 ** (exponentField - EXPONENT_BIAS);
}

/** Gives the number that the bits of a half float stand for. */
export function decodeHalf(bits: number): number {
  const exponentField = (bits >> FRACTION_BITS) & EXPONENT_MASK;
  const fraction = (bits & (FRACTION_STEPS - 1)) / FRACTION_STEPS;
  const size = decodeSize(exponentField, fraction);
  return bits & SIGN_BIT ? -size : size;
}

/** Gives the bits of the half float that is nearest to `value`. A tie goes to the even one. */
export function encodeHalf(value: number): number {
  if (Number.isNaN(value)) return NAN_BITS;
  const sign = value < 0 ? SIGN_BIT : 0;
  const size = Math.min(Math.abs(value), OVERFLOW);
  const exponent = Math.max(Math.floor(Math.log2(size)), MIN_EXPONENT);
  const steps = size * 2 ** (FRACTION_BITS - exponent);
  // `Math.round` takes every tie upwards, which is wrong just above an even number.
  const rounded = steps % 2 === 0.5 ? Math.floor(steps) : Math.round(steps);
  // The steps of a normal number include its leading 1, which carries into the exponent field.
  return sign + FRACTION_STEPS * (exponent - MIN_EXPONENT) + rounded;
}
