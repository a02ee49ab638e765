// The entry point `clipspace/testing`, for parity tests. It loads in Node and in a page.
export { assertVerified } from './assert-verified.ts';
export { chromeFlags } from './chrome-flags.ts';
