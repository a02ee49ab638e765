// A job compiles the kernels of `plan.steps`, and after an update pairs them with the bindings of `plan.stepsFor`.
import { expect, test } from 'vitest';
import { kernelConstants } from '../src/gpu/plan/shader.ts';
import { everyPlan } from './support/kernels.ts';

/** Describes what a step's pipeline is made from, when it runs, and which stores it binds. */
function describeStep({ kernel, condition, ranges }) {
  const stores = Object.entries(ranges).map(([name, range]) => `${name}=${range?.store.name}`);
  const settings = JSON.stringify([kernelConstants(kernel), kernel.lengths, condition]);
  return `${kernel.entry} of ${kernel.shader.name} ${settings} ${stores}`;
}

/** Makes a mesh with a third of each of another's counts. */
function shortened(mesh) {
  const shorten = (column) => column && { ...column, count: Math.floor(column.count / 3) };
  return {
    ...mesh,
    positions: shorten(mesh.positions),
    normals: shorten(mesh.normals),
    indices: shorten(mesh.indices),
    instances: shorten(mesh.instances),
  };
}

function expectSameSteps(plan) {
  const planned = plan.steps.map(describeStep);
  const listed = plan.stepsFor(shortened(plan.request.mesh)).map(describeStep);
  expect(listed.join('\n')).toBe(planned.join('\n'));
}

test('every plan lists the same steps again, kernel for kernel, for a mesh with fewer of anything', () => {
  for (const plan of everyPlan()) {
    expectSameSteps(plan);
    const { outputs, mesh } = plan.request;
    // Subsets are many, so only those of indexed triangles are tried.
    if (outputs.length === 1 || mesh.corners < 3 || mesh.indices?.bytes !== 4) continue;
    for (const output of outputs) expectSameSteps(plan.subset([output]));
  }
});
