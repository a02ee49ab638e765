// The project of docs/testing.md as a user gets it: copied out of the packed package, installed, and run.
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { findBrowser } from '../../scripts/lib/browser.ts';
import { ROOT } from '../../scripts/lib/project.ts';
import { attempt, copyRepository, install, succeed, temporaryFolder } from '../support/commands.ts';

const folder = temporaryFolder();
const project = join(folder, 'parity');
const env = { CHROME_PATH: findBrowser(), NO_COLOR: '1' };

/** Packing rebuilds dist/, which other tests may be reading, so this packs a copy of the repository. */
function packCopy() {
  const copy = join(folder, 'repository');
  copyRepository(copy);
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'junction');
  const printed = succeed(copy, 'npm', ['pack', '--silent', '--pack-destination', folder]);
  return join(folder, printed.trim().split('\n').at(-1));
}

beforeAll(() => {
  const tarball = packCopy();
  install(join(folder, 'app'), tarball);
  cpSync(join(folder, 'app/node_modules/clipspace/examples/parity'), project, { recursive: true });
  succeed(project, 'npm', ['install', '--save-dev', '--no-audit', '--no-fund', '--prefer-offline', tarball]);
});

function edit(file, from, to) {
  const text = readFileSync(join(project, file), 'utf8');
  expect(text).toContain(from);
  writeFileSync(join(project, file), text.replace(from, to));
}

test('the parity example passes, and then fails a wrong shader and a wrong material as the manual says', () => {
  expect(succeed(project, 'npm', ['test'], env)).toMatch(/Tests +2 passed/);

  edit('shader.wgsl', 'camera.model', 'transpose(camera.model)');
  edit('material.test.js', 'Material()', 'Material({ positionNode: THREE.TSL.positionLocal.mul(1.001) })');
  const { status, output } = attempt(project, 'npm', ['test'], env);
  expect(status).toBe(1);
  expect(output).toMatch(/Tests +2 failed/);

  // The last digits of what a shader gives are the adapter's own.
  const manual = readFileSync(join(ROOT, 'docs/testing.md'), 'utf8');
  const [, printed] = /^```text\n([^]*?)\n```/m.exec(manual);
  expect(printed).toContain('The model matrix is transposed.');
  for (const line of printed.split('\n')) expect(output).toContain(line.replace(/(?<=got +\[).*/, ''));

  // The knot has 65 rings of 9 vertices. No mistake that has a name makes a mesh larger.
  expect(output).toMatch(/585 of 585 vertices differ.*\n.*vertex 0.*\n +got .*\n +wanted .*\n(?!.*mistake)/);
});
