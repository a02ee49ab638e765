// All that the tests of other renderers run in the page.
export { fromWebGl, fromWebGpu } from './depth-images.ts';
export { againstPixels, withAnEngine } from './drawn-scenes.ts';
export { babylon, three } from './recorded-scenes.ts';
export { threeFrame } from './recorded-frames.ts';
