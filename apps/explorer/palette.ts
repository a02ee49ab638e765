// The colours and the names by which the page shows clip codes.
import { ClipCode } from 'clipspace';

/** Each channel runs from 0 to 255. */
export type Colour = [red: number, green: number, blue: number];

/** A clip code has one of these bits for each clip plane. */
const PLANE_BITS = 0xff00;

/** A vertex takes the colour of the first entry whose bits its code has. draw.wgsl knows the last two by their places. */
export const PALETTE: { name: string; codeBits: number; colour: Colour }[] = [
  { name: 'behind', codeBits: ClipCode.BEHIND | ClipCode.INVALID, colour: [110, 118, 134] },
  { name: 'near', codeBits: ClipCode.NEAR, colour: [255, 106, 120] },
  { name: 'far', codeBits: ClipCode.FAR, colour: [176, 132, 96] },
  { name: 'left, right', codeBits: ClipCode.LEFT | ClipCode.RIGHT, colour: [84, 156, 255] },
  { name: 'bottom, top', codeBits: ClipCode.BOTTOM | ClipCode.TOP, colour: [255, 150, 210] },
  { name: 'plane', codeBits: PLANE_BITS, colour: [172, 128, 245] },
  { name: 'inside', codeBits: 0, colour: [80, 214, 164] },
  { name: 'cut', codeBits: 0, colour: [255, 200, 64] },
];

export const SELECTED_COLOUR: Colour = [255, 160, 235];

/** A code that matches no earlier entry stops at "inside", which is the first with no bits. */
export function codeColour(code: number): Colour {
  return PALETTE.find(({ codeBits }) => (code & codeBits) !== 0 || codeBits === 0)!.colour;
}

/** Scales a colour's channels to run from 0 to 1, as WebGPU has them. */
export function toUnitColour(colour: readonly number[]): number[] {
  return colour.map((channel) => channel / 255);
}

/** Names the bits of a code, as in "LEFT | NEAR". */
export function describeCode(code: number): string {
  const bitsByName = Object.entries({ ...ClipCode, PLANE: PLANE_BITS });
  const names = bitsByName.filter(([, bits]) => (code & bits) !== 0).map(([name]) => name);
  return names.length > 0 ? names.join(' | ') : 'inside';
}
