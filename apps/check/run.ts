// Runs the check in a page. It answers whether the library is right on this machine's adapter.
import { createEngine, type Outputs, type Verdict, verify } from 'clipspace';
import { yieldToPage } from '../../bench/race.ts';
import { CASES, type CheckCase } from './cases.ts';
import { checkEvidence } from './evidence.ts';
import { buildCheckReport, type CaseResult, type CheckReport } from './report.ts';
import { collectErrors, createHardwareEngine, createRig, describeError, type Rig } from './rig.ts';
import type { Scene } from './scenes.ts';

interface PlannedCase extends CheckCase {
  /** Whether a software adapter is to run the kernels that a real GPU would. */
  posesAsHardware?: boolean;
}

/** Lists the cases to run. A software adapter has kernels of its own, so it runs those for hardware as well. */
function planCases(cases: readonly CheckCase[], isSoftware: boolean): PlannedCase[] {
  const planned: PlannedCase[] = [];
  for (const checkCase of cases) {
    planned.push(checkCase);
    if (!isSoftware || !checkCase.passes) continue;
    planned.push({ ...checkCase, name: `${checkCase.name}, kernels for hardware`, posesAsHardware: true });
  }
  return planned;
}

type Outcome = Pick<CaseResult, 'ok' | 'verdict' | 'error'>;

/** Each case has a new engine. One that reused buffers could find the right answer already in them. */
async function compute(device: GPUDevice, planned: PlannedCase, scene: Scene): Promise<Partial<Outputs>> {
  const { posesAsHardware, method, outputs, passes } = planned;
  const engine = await (posesAsHardware ? createHardwareEngine(device) : createEngine({ device }));
  try {
    return await method(engine, scene, { outputs, passes });
  } finally {
    engine.destroy();
  }
}

async function runCase(rig: Rig, planned: PlannedCase): Promise<Outcome> {
  let verdict: Verdict | undefined;
  const errors = await collectErrors(rig, async () => {
    const scene = planned.buildScene();
    const result = await compute(rig.device, planned, scene);
    verdict = verify(scene.geometry, scene.view, result);
    if (verdict.ok) checkEvidence(planned.outputs, result, verdict);
  });
  if (errors.length > 0) return { ok: false, verdict, error: errors.join('\n') };
  return { ok: verdict!.ok, verdict };
}

/**
 * Runs every case, and tells `onCase` of each as it ends. A case that fails does not stop the others, even if it
 * loses the device. Rejects only where there is no WebGPU device.
 */
export async function runCheck(
  onCase: (result: CaseResult, done: number, total: number) => void,
  cases: readonly CheckCase[] = CASES,
): Promise<CheckReport> {
  let rig = await createRig();
  const { adapter } = rig;

  /** Replaces a device that was lost. A browser that has given up on its GPU may offer another adapter. */
  async function renewRig(): Promise<Rig> {
    if (!rig.loss) return rig;
    const renewed = await createRig();
    if (renewed.adapter.name !== adapter.name) {
      renewed.device.destroy();
      throw new Error(
        `The device was lost, and the browser has only another adapter: ${renewed.adapter.name}.`,
      );
    }
    rig = renewed;
    return rig;
  }

  const planned = planCases(cases, adapter.software);
  const results: CaseResult[] = [];
  try {
    for (const plannedCase of planned) {
      const start = performance.now();
      const outcome = await renewRig().then(
        (working) => runCase(working, plannedCase),
        (error) => ({ ok: false, error: describeError(error) }),
      );
      const milliseconds = Math.round(performance.now() - start);
      const result = { name: plannedCase.name, ...outcome, milliseconds };
      results.push(result);
      onCase(result, results.length, planned.length);
      await yieldToPage();
    }
  } finally {
    rig.device.destroy();
  }
  return buildCheckReport(adapter, navigator.userAgent, results);
}
