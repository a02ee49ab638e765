// npm run demo: serves the explorer and the examples. Flags go to Vite, such as --port and --open.
import { main, runTool } from './lib/project.ts';

await main(() => runTool('vite', process.argv.slice(2)));
