// Runs the suite where there is no test runner, and says how it went.
import { names, run } from './index.ts';

/** Runs the tests whose names match `pattern`, and returns whether all passed. */
export async function runAll(pattern = '', log = console.log) {
  const { info } = await navigator.gpu.requestAdapter();
  await log(
    `The parity suite on ${[info.vendor, info.device, info.description].filter(Boolean).join(' ') || 'an unnamed adapter'}`,
  );
  const counts = { passed: 0, failed: 0 };
  for (const name of names().filter((name) => new RegExp(pattern).test(name))) {
    const start = performance.now();
    const error = await run(name).catch((error) => error);
    await log(
      error
        ? `FAIL ${name}\n     ${error.message}\n${error.stack?.split('\n').slice(1, 4).join('\n')}`
        : `ok   ${name} (${Math.round(performance.now() - start)} ms)`,
    );
    counts[error ? 'failed' : 'passed']++;
  }
  await log(`${counts.passed} passed, ${counts.failed} failed`);
  return counts.passed > 0 && counts.failed === 0;
}
