// npm run test:wgpu: the parity suite on wgpu and naga, which are Firefox's WebGPU, through Deno.
import { existsSync, readdirSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packedDragon } from './lib/dragon.ts';
import { bundle } from './lib/page.ts';
import { aptInstall, main, ROOT, runTool } from './lib/project.ts';

const DRIVERS = '/usr/share/vulkan/icd.d';

await main(async () => {
  // Other systems have Metal or Direct3D. Linux needs a Vulkan driver, and Mesa's lavapipe needs no GPU.
  if (
    process.platform === 'linux' &&
    !(existsSync(DRIVERS) && readdirSync(DRIVERS).some((name) => name.startsWith('lvp')))
  ) {
    if (!aptInstall('mesa-vulkan-drivers'))
      console.error("Mesa's lavapipe was not found, so this needs another Vulkan driver.");
  }
  const folder = join(ROOT, 'out/wgpu');
  await mkdir(folder, { recursive: true });
  const files = { ...(await bundle('test/suite/deno.ts')), '/dragon.bin': await packedDragon() };
  for (const [name, content] of Object.entries(files)) await writeFile(join(folder, name), content);
  const flags = ['--unstable-webgpu', '--no-config', '--no-lock', '--no-remote', `--allow-read=${folder}`];
  runTool('deno', ['run', ...flags, join(folder, 'main.js'), ...process.argv.slice(2)], {
    env: { XDG_RUNTIME_DIR: folder, ...process.env, DENO_NO_UPDATE_CHECK: '1' },
  });
});
