// npm run test:wgpu: the parity suite on wgpu and naga, which are Firefox's WebGPU, through Deno.
import { join } from 'node:path';
import { main, runTool } from './lib/project.ts';
import { needVulkan, writeSuite } from './lib/suite.ts';

await main(async () => {
  needVulkan();
  const folder = await writeSuite('deno');
  const flags = ['--unstable-webgpu', '--no-config', '--no-lock', '--no-remote', `--allow-read=${folder}`];
  runTool('deno', ['run', ...flags, join(folder, 'main.js'), ...process.argv.slice(2)], {
    env: { XDG_RUNTIME_DIR: folder, ...process.env, DENO_NO_UPDATE_CHECK: '1' },
  });
});
