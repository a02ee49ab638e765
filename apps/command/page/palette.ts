// Chooses the colours in which a model stands out from its background.
import type { Rgba } from '../colour.ts';

export interface Palette {
  /** A cloud's dots in a PNG have this red, green and blue, from 0 to 255, before they are shaded. */
  dots: readonly number[];
  /** The light on a face is multiplied by this. */
  exposure: number;
  /** An SVG's lines and dots have this CSS colour. */
  stroke: string;
}

const ON_DARK: Palette = { dots: [110, 222, 184], exposure: 1, stroke: '#fff' };
const ON_LIGHT: Palette = { dots: [31, 157, 116], exposure: 0.45, stroke: '#000' };

/** Black and white have the same contrast with a grey of this brightness, out of 255. */
const MIDDLE_BRIGHTNESS = 118;

/** What shows through a background is taken to be white paper. */
export function choosePalette([red, green, blue, alpha]: Rgba): Palette {
  // These are the weights of Rec. 709.
  const brightness = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  const opacity = alpha / 255;
  const onPaper = opacity * brightness + (1 - opacity) * 255;
  return onPaper < MIDDLE_BRIGHTNESS ? ON_DARK : ON_LIGHT;
}
