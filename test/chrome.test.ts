// Runs the parity suite on a real adapter in headless Chrome.
import { afterAll, test } from 'vitest';
import { packedDragon } from '../scripts/lib/dragon.ts';
import { openModule } from '../scripts/lib/page.ts';
import { names } from './suite/index.ts';

const suite = await openModule('test/suite/index.ts', { '/dragon.bin': packedDragon });
afterAll(suite.close);

for (const name of names()) test(name, () => suite.call('run', name));
