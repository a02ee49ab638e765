import { ClipCode } from 'clipspace';

export type Colour = [red: number, green: number, blue: number];

/** A vertex takes the colour of the first entry whose bits its code has. The last two have none. */
export const PALETTE: { name: string; bits: number; colour: Colour }[] = [
  { name: 'behind', bits: ClipCode.BEHIND | ClipCode.INVALID, colour: [110, 118, 134] },
  { name: 'near', bits: ClipCode.NEAR, colour: [255, 106, 120] },
  { name: 'far', bits: ClipCode.FAR, colour: [176, 132, 96] },
  { name: 'left, right', bits: ClipCode.LEFT | ClipCode.RIGHT, colour: [84, 156, 255] },
  { name: 'bottom, top', bits: ClipCode.BOTTOM | ClipCode.TOP, colour: [255, 150, 210] },
  { name: 'plane', bits: 0xff00, colour: [172, 128, 245] },
  { name: 'inside', bits: 0, colour: [80, 214, 164] },
  { name: 'cut', bits: 0, colour: [255, 200, 64] },
];

export const SELECTED: Colour = [255, 160, 235];

export function colourOf(code: number): Colour {
  return PALETTE.find(({ bits }) => bits === 0 || bits & code)!.colour;
}

export function namesOf(code: number): string {
  const names = Object.entries({ ...ClipCode, PLANE: 0xff00 }).filter(([, bit]) => code & bit);
  return names.map(([name]) => name).join(' | ') || 'inside';
}
