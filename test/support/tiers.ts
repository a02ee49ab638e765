// For a file whose tests are shared out between `npm test` and `npm run test:extended`.
import { test as always } from 'vitest';

const isExtended = import.meta.env.MODE === 'extended';
const elsewhere = Object.assign(() => {}, { each: () => () => {} });

export const test = isExtended ? elsewhere : always;
/** A test that repeats a check at full size, or in another wrapping; or one that `npm test` has no time for. */
export const extended = isExtended ? always : elsewhere;
