// The package as users get it: packed, installed in an empty folder, and used from there.
import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { satisfies } from 'semver';
import { build } from 'vite';
import { beforeAll, expect } from 'vitest';
import { findBrowser } from '../scripts/lib/browser.ts';
import { packedDragon } from '../scripts/lib/dragon.ts';
import { ROOT } from '../scripts/lib/project.ts';
import { testCommandIn } from './installed/command.ts';
import { attempt, install, succeed, temporaryFolder } from './support/commands.ts';
import { extended, test } from './support/tiers.ts';

const folder = temporaryFolder();
const app = join(folder, 'app');
const tool = (cwd, path, ...args) =>
  succeed(cwd, process.execPath, [join(ROOT, 'node_modules', path), ...args]);
let tarball;

beforeAll(() => {
  tarball = join(
    folder,
    succeed(ROOT, 'npm', ['pack', '--silent', '--pack-destination', folder]).trim().split('\n').at(-1),
  );
  install(app, tarball);
  cpSync(join(ROOT, 'test/consumer'), app, { recursive: true });
});

testCommandIn(app);

/** The text of one of the installed modules, and of all the chunks that it loads. */
function codeLoadedBy(file) {
  const code = readFileSync(join(app, 'node_modules/clipspace/dist', file), 'utf8');
  const chunks = Array.from(code.matchAll(/^import .*"(\..*)";$/gm), ([, path]) => join(dirname(file), path));
  return [code, ...chunks.map(codeLoadedBy)].join('\n');
}

test('the entry points share one copy of what they have in common', () => {
  const dist = join(app, 'node_modules/clipspace/dist');
  const modules = readdirSync(dist, { recursive: true }).filter((name) => /^(?!command).*\.js$/.test(name));
  const code = modules.map((name) => readFileSync(join(dist, name), 'utf8')).join('\n');
  for (const name of ['ClipspaceError', 'Context', 'BoxTest'])
    expect(code.match(new RegExp(`^var ${name}\\S* = class`, 'gm')), name).toHaveLength(1);
});

test('it brings only what capture needs, and passes publint and arethetypeswrong', () => {
  expect(Object.keys(JSON.parse(readFileSync(join(app, 'package-lock.json'), 'utf8')).packages)).toEqual([
    '',
    'node_modules/clipspace',
    'node_modules/wgsl_reflect',
  ]);
  expect(codeLoadedBy('index.js')).not.toMatch(/^import .* from "(?!\.)|^import "(?!\.)|\bimport\(/m);
  tool(ROOT, 'publint/src/cli.js', 'run', tarball, '--strict');
  tool(ROOT, '@arethetypeswrong/cli/dist/index.js', tarball, '--profile', 'esm-only');
});

// Chrome ships SwiftShader, which Dawn can use as its Vulkan driver.
const driver = [dirname(realpathSync(findBrowser())), '/usr/lib/chromium']
  .map((at) => join(at, 'vk_swiftshader_icd.json'))
  .find(existsSync);

function onDawn(program, ...args) {
  const dawn = pathToFileURL(join(ROOT, 'node_modules/webgpu/index.js')).href;
  return JSON.parse(
    succeed(
      app,
      process.execPath,
      ['--expose-gc', program, dawn, ...args],
      driver && { VK_ICD_FILENAMES: driver },
    ),
  );
}

extended('it runs the main job on Dawn in Node', async () => {
  writeFileSync(join(app, 'dragon.bin'), await packedDragon());
  expect(onDawn('main-job.js', 'dragon.bin')).toMatchObject(
    [437_645, 4_376_450, 437_645].map((checked) => ({ ok: true, checked })),
  );
});

test('it keeps neither the slots of dead frames, nor what a recorder saw or copied, nor the process alive', () => {
  const { made, alive, kept, isCopy, timers } = onDawn('lifetime.js');
  expect(made).toBeGreaterThan(25);
  expect(alive).toBeLessThan(4);
  expect([kept, isCopy]).toEqual([Array(6).fill(false), true]);
  expect(timers).toBe(0);
});

test('an uncaught error shows readable code and names', () => {
  const program = "import { lookAt } from 'clipspace'; lookAt([0, 0, 0], [0, 0, 0], [0, 1, 0])";
  const { output } = attempt(app, process.execPath, ['--input-type=module', '--eval', program]);
  expect(output).toMatch(/ClipspaceError: center is[^]*at refuse [^]*at lookAt /);
  expect(output.length).toBeLessThan(2000);
  expect(codeLoadedBy('index.js')).toContain('The matrix from WC to VRC for an eye');
});

test('strict TypeScript programs of each release compile against it, and misuses do not', () => {
  tool(
    app,
    'typescript/bin/tsc',
    '--noEmit',
    '--strict',
    '--exactOptionalPropertyTypes',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'types.ts',
    'release-1.ts',
    'release-2.ts',
    'release-3.ts',
  );
});

async function bundleOf(names, from = 'clipspace') {
  writeFileSync(join(app, 'entry.js'), `import { ${names} } from '${from}'; console.log(${names});`);
  const { output } = await build({
    root: app,
    configFile: false,
    logLevel: 'error',
    build: { write: false, rolldownOptions: { input: join(app, 'entry.js') } },
  });
  return output[0].code;
}

test('Vite bundles only what is imported, with no plugin', async () => {
  const contents = async (names) => {
    const code = await bundleOf(names);
    return {
      shaders: /@compute|vec4f|workgroup/.test(code),
      wasm: /AGFzbQ|WebAssembly/.test(code),
      verifier: code.includes('beyond its bound'),
      small: code.length < 2500,
    };
  };
  const all = Object.keys(await import('clipspace'));
  const mathematics = all.filter(
    (name) => !['createEngine', 'prepareDepthPyramid', 'transformCpu', 'prepareCpu'].includes(name),
  );
  expect(await contents('translation')).toEqual({
    shaders: false,
    wasm: false,
    verifier: false,
    small: true,
  });
  expect(await contents(mathematics.join())).toMatchObject({ shaders: false, wasm: false });
  expect(await contents('createEngine')).toMatchObject({ shaders: true, wasm: false, verifier: false });
  for (const name of ['transformCpu', 'prepareCpu'])
    expect(await contents(name)).toMatchObject({ shaders: false, wasm: true, verifier: false });
});

test('clipspace/three loads where three.js is not installed, and the picker weighs only on those who use it', async () => {
  const program = "console.log(Object.keys(await import('clipspace/three')).join())";
  expect(succeed(app, process.execPath, ['--input-type=module', '--eval', program])).toBe(
    'createPicker,geometryOf,viewOf\n',
  );
  expect(await bundleOf('geometryOf, viewOf', 'clipspace/three')).not.toMatch(/picker|WebAssembly|touched/);
  expect(await bundleOf('createPicker', 'clipspace/three')).not.toMatch(/@compute|vec4f/);
});

test('clipspace/raycast works beside three.js, keeps nothing alive, and has the type of its method', () => {
  const withThree = join(folder, 'with-three');
  cpSync(app, withThree, { recursive: true });
  symlinkSync(join(ROOT, 'node_modules/three'), join(withThree, 'node_modules/three'), 'junction');
  symlinkSync(join(ROOT, 'node_modules/@types'), join(withThree, 'node_modules/@types'), 'junction');
  symlinkSync(
    join(ROOT, 'node_modules/@react-three'),
    join(withThree, 'node_modules/@react-three'),
    'junction',
  );

  expect(JSON.parse(succeed(withThree, process.execPath, ['--expose-gc', 'raycast.js']))).toEqual({
    exports: ['raycast'],
    distances: Array(3).fill(expect.closeTo(4, 6)),
    resources: [],
    alive: 0,
  });
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --jsx react-jsx --types react'.split(' ');
  tool(withThree, 'typescript/bin/tsc', ...flags, 'raycast-types.tsx');
});

test('no dependency makes npm warn, on the oldest Node that is supported', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  const isNoisy = ({ engines, optional, deprecated }) =>
    deprecated || !(optional || satisfies('20.19.0', engines?.node ?? '*'));
  expect(Object.keys(packages).filter((path) => isNoisy(packages[path]))).toEqual([]);
});

// This writes the declarations again, so it must not run beside the build above.
extended(
  'the API reference and the API report are up to date',
  () => void succeed(ROOT, process.execPath, ['scripts/run.js', 'docs', '--check']),
);
