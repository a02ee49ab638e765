import { runAll } from './report.ts';

/** scripts/firefox.ts provides `printLine`. */
export const runInPage = (pattern) => runAll(pattern, globalThis.printLine);
