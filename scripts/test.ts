import { findBrowser } from './lib/browser.ts';
import { main, runTool } from './lib/project.ts';

await main(() => {
  findBrowser(); // Any installing happens now, in the open, and not inside a test's time limit.
  runTool('vitest', ['run', ...process.argv.slice(2)]);
});
