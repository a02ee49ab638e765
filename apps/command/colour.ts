// Reads a colour that is written as in CSS, with no browser to ask.
import { Color } from 'three';

/** Red, green, blue and alpha, each a whole number from 0 to 255. The first three are not multiplied by alpha. */
export type Rgba = [red: number, green: number, blue: number, alpha: number];

export const OPAQUE = 255;
export const TRANSPARENT: Rgba = [0, 0, 0, 0];

/** three.js has the table of CSS's names. */
const NAMES = new Map(Object.entries(Color.NAMES));

/** The # may be left out, since a shell takes it for the start of a comment. */
const HEX = /^#?([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/;
const RGB_FUNCTION = /^rgba?\((.*)\)$/;
const NUMBER_OR_PERCENTAGE = /^(\d+|\d*\.\d+)%?$/;

/** In the short form, each digit stands for two. */
function parseHex(digits: string): Rgba {
  const longForm = digits.length <= 4 ? digits.replace(/./g, '$&$&') : digits;
  const [red, green, blue, alpha = OPAQUE] = longForm.match(/../g)!.map((pair) => parseInt(pair, 16));
  return [red, green, blue, alpha];
}

/** Reads a percentage, or a number from 0 to `max`. Anything else gives NaN. */
function parseChannel(word: string, max: number): number {
  if (!NUMBER_OR_PERCENTAGE.test(word)) return NaN;
  const share = parseFloat(word) / (word.endsWith('%') ? 100 : max);
  return share <= 1 ? Math.round(255 * share) : NaN;
}

/** Reads what stands between the brackets of `rgb(1, 2, 3)` or `rgb(1 2 3 / 50%)`. */
function parseChannels(text: string): Rgba | undefined {
  const words = text.trim().split(/\s*[,/]\s*|\s+/);
  if (words.length !== 3 && words.length !== 4) return undefined;
  const [red, green, blue] = words.map((word) => parseChannel(word, 255));
  const colour: Rgba = [red, green, blue, parseChannel(words[3] ?? '1', 1)];
  return colour.some(Number.isNaN) ? undefined : colour;
}

/** Reads a name, `transparent`, hex digits or `rgb()`. Anything else gives undefined. */
export function parseColour(given: string): Rgba | undefined {
  const text = given.trim().toLowerCase();
  if (text === 'transparent') return TRANSPARENT;
  const named = NAMES.get(text);
  if (named !== undefined) return parseHex(named.toString(16).padStart(6, '0'));
  const hex = HEX.exec(text);
  if (hex) return parseHex(hex[1]);
  const call = RGB_FUNCTION.exec(text);
  return call ? parseChannels(call[1]) : undefined;
}
