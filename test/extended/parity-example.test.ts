// The project of docs/testing.md as a user gets it: copied out of the packed package, installed, and run.
import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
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

const read = (file) => readFileSync(join(project, file), 'utf8');

function replace(text, from, to) {
  expect(text).toContain(from);
  return text.replace(from, to);
}

const edit = (file, from, to) => writeFileSync(join(project, file), replace(read(file), from, to));

const SHADOW = `const light = new THREE.DirectionalLight().translateZ(4);
  const other = new THREE.Mesh(new THREE.BoxGeometry(), mesh.material).translateZ(-3);
  renderer.shadowMap.enabled = light.castShadow = other.castShadow = mesh.castShadow = true;
  scene.add(light, other);`;

/** Each is a mesh's class, its geometry, and what is done before the frame is drawn. */
const OTHER_MESHES = {
  'casts a shadow': ['Mesh', 'TorusKnotGeometry()', `${SHADOW} other.receiveShadow = true;`],
  'casts a shadow on itself': ['Mesh', 'TorusKnotGeometry()', `${SHADOW} mesh.receiveShadow = true;`],
  'does not use its vertex 0': [
    'Mesh',
    'ConeGeometry()',
    'expect(mesh.geometry.index.array).not.toContain(0);',
  ],
  'has a range of vertices': ['Mesh', 'ConeGeometry().toNonIndexed()', 'mesh.geometry.setDrawRange(30, 60);'],
  'has instances and a range of indices': [
    'InstancedMesh',
    'ConeGeometry()',
    `mesh.geometry.setDrawRange(30, 60);
    mesh.setMatrixAt(1, new THREE.Matrix4().makeRotationX(1));`,
  ],
  'has a skin': [
    'SkinnedMesh',
    'ConeGeometry()',
    `const length = 4 * mesh.geometry.attributes.position.count;
    const joints = Array.from({ length }, (_, i) => i % 2);
    mesh.geometry.setAttribute('skinIndex', new THREE.Uint16BufferAttribute(joints, 4));
    mesh.geometry.setAttribute('skinWeight', new THREE.Float32BufferAttribute(Array(length).fill(0.25), 4));
    const bones = [new THREE.Bone(), new THREE.Bone()];
    mesh.add(...bones).bind(new THREE.Skeleton(bones));
    bones[1].rotation.set(0.2, 0.3, 0);`,
  ],
};

/** Builds one file that has the material's test once for each of the other meshes. */
function buildOtherTests() {
  const [imports, original] = read('material.test.js').split(/^(?=test\()/m);
  const tests = Object.entries(OTHER_MESHES).map(([name, [kind, geometry, setUp]]) => {
    let text = replace(original, 'my material', `a mesh that ${name}`);
    text = replace(text, 'Mesh(new THREE.TorusKnotGeometry()', `${kind}(new THREE.${geometry}`);
    // Only an InstancedMesh reads this count.
    text = replace(text, 'Material()', 'Material(), 2');
    return replace(text, 'const draws =', `${setUp}\nconst draws =`);
  });
  return imports + tests.join('\n');
}

test('the parity example passes, with other meshes too, and then fails a wrong shader and a wrong material as the manual says', () => {
  writeFileSync(join(project, 'others.test.js'), buildOtherTests());
  expect(succeed(project, 'npm', ['test'], env)).toMatch(/Tests +8 passed/);
  rmSync(join(project, 'others.test.js'));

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
