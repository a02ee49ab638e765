// npm test: runs vitest, once all that the tests need is installed. Flags go to vitest.
import { findBrowser } from './lib/browser.ts';
import { installIn } from './lib/install.js';
import { main, runTool } from './lib/project.ts';
import { LIBRARIES, needDriver } from './lib/suite.ts';

await main(() => {
  // Any installing happens now, in the open, and not inside a test's time limit.
  findBrowser();
  needDriver(LIBRARIES, 'libvulkan.so', 'libvulkan1'); // Dawn in Node reaches a driver through this loader.
  installIn('test/naga', '--loglevel=error');
  runTool('vitest', ['run', ...process.argv.slice(2)]);
});
