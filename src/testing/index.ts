// The entry point `clipspace/testing`, for parity tests. It loads in Node and in a page.
export { chromeFlags } from './chrome-flags.ts';
