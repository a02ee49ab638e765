// npm run bench
import { runFromClone } from './lib/clone.ts';

await runFromClone(['bench', ...process.argv.slice(2)]);
