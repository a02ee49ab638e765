// The page of test/check.test.ts. It runs a few cases of the check, on a real device that is given a fault.
import { CASES } from '../../apps/check/cases.ts';
import { runCheck } from '../../apps/check/run.ts';

const named = (name) => CASES.find((checkCase) => checkCase.name === name);

/** This case divides by w, and scans its list in three workgroups. */
const lines = { ...named('f64 lines far from the origin, fused'), name: 'lines' };
/** This case divides by w, and scans nothing. */
const capture = { ...named('capture of a vertex shader'), name: 'capture' };
/** This case divides by nothing, and scans its list in two workgroups. */
const instances = { ...named('instances, fused'), name: 'instances', outputs: ['visibleInstances'] };

/** Runs cases while `edit` rewrites the code of each shader. */
async function runEdited(cases, edit) {
  const original = GPUDevice.prototype.createShaderModule;
  GPUDevice.prototype.createShaderModule = function (descriptor) {
    return original.call(this, { ...descriptor, code: edit(descriptor.code, this) });
  };
  const progress = [];
  try {
    const report = await runCheck(({ name }, done, total) => progress.push([name, done, total]), cases);
    return { text: JSON.stringify(report), progress };
  } finally {
    GPUDevice.prototype.createShaderModule = original;
  }
}

export const withWrongDivide = () =>
  runEdited([lines, instances, capture], (code) =>
    code.replace(/\b1\.0?\s*\/\s*(\w+)\.w\b/g, '1.001 / $1.w'),
  );

/** The second workgroup of the scan for real GPUs does nothing, which no small scene would show. */
export const withWrongHardwareScan = () =>
  runEdited([lines], (code) =>
    code.replace(
      /fn scanTogether\(\s*@builtin\(workgroup_id\)\s*(\w+)[^{]*\{/,
      '$& if $1.x == 1 { return; }',
    ),
  );

export const withBadSyntax = () =>
  runEdited([instances, capture], (code) => (code.includes('fn writeInstances') ? `${code} nonsense` : code));

export function withLostDevice() {
  let isLost = false;
  return runEdited([instances], (code, device) => {
    if (!isLost && code.includes('fn writeInstances')) {
      isLost = true;
      device.destroy();
    }
    return code;
  });
}

export function withFaultyCases() {
  const raisesError = (engine, ...rest) => {
    engine.device.createBuffer({ size: 4, usage: 0 });
    return capture.method(engine, ...rest);
  };
  const dropsCodes = async (...args) => ({ ...(await capture.method(...args)), codes: undefined });
  // With everything in view the index would not pay, so the job passes it by.
  const wideScene = () => {
    const { geometry, view } = lines.buildScene();
    return { geometry: { positions: geometry.positions }, view };
  };
  const indexed = named('points with a spatial index, fused');
  const cases = [
    { ...capture, name: 'raises', method: raisesError },
    { ...capture, name: 'drops', method: dropsCodes },
    { ...indexed, name: 'bypasses', buildScene: wideScene, outputs: ['visible'], passes: undefined },
  ];
  return runEdited(cases, (code) => code);
}

export async function withoutWebGpu() {
  Object.defineProperty(navigator, 'gpu', { value: undefined, configurable: true });
  try {
    return await runCheck(() => {});
  } finally {
    delete navigator.gpu;
  }
}
