// npm start: the command that the package installs as `clipspace`.
import { runFromClone } from './lib/clone.ts';

await runFromClone(process.argv.slice(2));
