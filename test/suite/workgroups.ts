// Some real GPUs do not zero workgroup memory, as WGSL says they must. Every adapter here does, so this fills it.
import { expect } from 'chai';
import { parseDeclarations, reachedFrom, splitAtCommas, textAfter } from '../../src/capture/source.ts';
import { engineOn } from '../../src/gpu/engine.ts';
import { tuningFor } from '../../src/gpu/plan/tuning.ts';
import { camera, cloud, randomInstances } from '../support/scenes.ts';
import { expectVerified, newDevice, runJob, test } from './harness.ts';

/** As a mask this has bits all along it, and as a sort key it is far beyond any window. */
const JUNK = '0xf5a5a5a5u';

/** Writes the WGSL that fills a variable, or a part of one, with junk. */
function junkStatements(target, type, declarations) {
  if (type === 'atomic<u32>') return `atomicStore(&${target}, ${JUNK});`;
  if (type.startsWith('array<')) {
    const [element, length] = splitAtCommas(type.slice('array<'.length, -1));
    const i = `junkIndex${target.length}`;
    const body = junkStatements(`${target}[${i}]`, element, declarations);
    return `for (var ${i} = 0u; ${i} < ${length}; ${i}++) { ${body} }`;
  }
  const struct = declarations.find(({ name }) => name === type);
  if (!struct) return `${target} = ${type}(${JUNK});`;
  const members = splitAtCommas(/\{(.*)\}/s.exec(struct.text)[1]).map((member) => member.split(':'));
  return members.map(([name, type]) => junkStatements(`${target}.${name}`, type, declarations)).join('');
}

/** Lists the workgroup variables that a declaration uses, if it is an entry point. */
function workgroupVariables({ name, text }, declarations) {
  if (!text.includes('@compute')) return [];
  return reachedFrom(name, declarations).filter(({ space }) => space === 'workgroup');
}

/** The same WGSL, but each entry point first fills its workgroup memory. `filled` gets the names of those that have any. */
function withJunk(code, filled) {
  const declarations = parseDeclarations(code);
  const texts = declarations.map((declaration) => {
    const fills = workgroupVariables(declaration, declarations).map(({ name, text }) =>
      junkStatements(name, textAfter(':', text), declarations),
    );
    if (fills.length === 0) return declaration.text;
    filled.add(declaration.name);
    const [, lane] = /local_invocation_index\)(\w+)/.exec(declaration.text);
    return declaration.text.replace('{', `{ if ${lane} == 0u { ${fills.join('')} } workgroupBarrier();`);
  });
  return texts.join('\n');
}

/** Has a device's kernels start with junk. Returns what lists the entry points with junk that got no pipeline. */
function spoilWorkgroups(device) {
  const filled = new Set();
  const compiled = new Set();
  const createModule = device.createShaderModule.bind(device);
  const createPipeline = device.createComputePipelineAsync.bind(device);
  device.createShaderModule = (descriptor) =>
    createModule({ ...descriptor, code: withJunk(descriptor.code, filled) });
  device.createComputePipelineAsync = (descriptor) => {
    compiled.add(descriptor.compute.entryPoint);
    return createPipeline(descriptor);
  };
  return () => {
    const known = ['classifyEach', 'filterEach', 'fusedTogether', 'narrowEachInstance', 'scanTogether'];
    expect([...filled]).to.include.members(known);
    return [...filled].filter((entry) => !compiled.has(entry));
  };
}

test("a real GPU's kernels give verified results when workgroup memory starts as junk", async () => {
  const device = await newDevice();
  const untried = spoilWorkgroups(device);
  const tuning = { ...tuningFor(device), software: false, fixedRun: Infinity, breakEven: 2 };
  const engine = await engineOn(device, tuning);
  const view = camera({
    cursor: { x: 960, y: 540, radius: 300 },
    region: [500, 200, 1400, 300, 900, 900],
    instanceSize: [100, Infinity],
  });
  const triangles = cloud(3 * 301, 1, 6, { topology: 'triangle-list' });
  const jobs = [
    // These are enough for two levels of sums, and fill neither their last workgroup nor its last word.
    [cloud(4201, 1, 6), { outputs: ['visible', 'selected', 'picked', 'nearest', 'bounds'] }],
    [cloud(301, 1, 6), { outputs: ['window', 'bounds'], passes: 'staged' }],
    [triangles, { outputs: ['visible', 'clipped', 'touched', 'picked'] }],
    [triangles, { outputs: ['visible'], spatialIndex: true }],
    [cloud(3, 1, 1, { instances: randomInstances(301, 1) }), { outputs: ['visibleInstances'] }],
  ];
  try {
    const prepared = await Promise.all(jobs.map(([geometry, options]) => engine.prepare(geometry, options)));
    for (const [i, [geometry]] of jobs.entries()) {
      expectVerified(geometry, view, await runJob(device, prepared[i], view));
    }
    expect(untried()).to.eql([]);
  } finally {
    device.destroy();
  }
});
