// npm run test:gles: the parity suite in compatibility mode, on Dawn's OpenGL ES back end.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { main, ROOT, run } from './lib/project.ts';
import { LIBRARIES, needDriver, writeSuite } from './lib/suite.ts';

await main(async () => {
  needDriver(LIBRARIES, 'libEGL_mesa', 'libegl1', 'libegl-mesa0', 'libgl1-mesa-dri');
  needDriver(LIBRARIES, 'libGLESv2', 'libgles2');
  const dawn = pathToFileURL(join(ROOT, 'node_modules/webgpu/index.js')).href;
  const folder = await writeSuite('gles');
  run(process.execPath, [join(folder, 'main.js'), dawn, ...process.argv.slice(2)], {
    env: { EGL_PLATFORM: 'surfaceless', ...process.env },
  });
});
