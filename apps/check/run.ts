// Runs the check in a page. It answers whether the library is right on this machine's adapter.
import { type Verdict, verify } from 'clipspace';
import { CASES, type CheckCase } from './cases.ts';
import { checkEvidence } from './evidence.ts';
import { buildCheckReport, type CaseResult, type CheckReport } from './report.ts';
import { collectErrors, createRig, describeError, type Rig } from './rig.ts';

interface PlannedCase extends CheckCase {
  engine: 'engine' | 'hardwareEngine';
}

/** Lists the cases to run. A software adapter has kernels of its own, so it runs those for hardware as well. */
function planCases(cases: readonly CheckCase[], isSoftware: boolean): PlannedCase[] {
  const planned: PlannedCase[] = [];
  for (const checkCase of cases) {
    planned.push({ ...checkCase, engine: 'engine' });
    if (!isSoftware || !checkCase.passes) continue;
    planned.push({ ...checkCase, name: `${checkCase.name}, kernels for hardware`, engine: 'hardwareEngine' });
  }
  return planned;
}

type Outcome = Pick<CaseResult, 'ok' | 'verdict' | 'error'>;

async function runCase(
  rig: Rig,
  { engine, buildScene, method, outputs, passes }: PlannedCase,
): Promise<Outcome> {
  let verdict: Verdict | undefined;
  const errors = await collectErrors(rig, async () => {
    const scene = buildScene();
    const result = await method(rig[engine], scene, { outputs, passes });
    verdict = verify(scene.geometry, scene.view, result);
    if (verdict.ok) checkEvidence(outputs, result, verdict);
  });
  if (errors.length > 0) return { ok: false, verdict, error: errors.join('\n') };
  return { ok: verdict!.ok, verdict };
}

/** Lets the page draw its progress, and answer its user. */
function yieldToPage(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

/**
 * Runs every case, and tells `onCase` of each as it ends. A case that fails does not stop the others, even if it
 * loses the device. Rejects if no engine will start, as where there is no WebGPU.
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
    rig.engine.destroy();
    const renewed = await createRig();
    if (renewed.adapter.name !== adapter.name) {
      renewed.engine.destroy();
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
    // This destroys the device, and so all that the other engine holds.
    rig.engine.destroy();
  }
  return buildCheckReport(adapter, navigator.userAgent, results);
}
