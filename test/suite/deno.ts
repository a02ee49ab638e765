// Runs the suite in Deno. An argument picks the tests whose names hold it.
import { names, run } from './index.ts';

const { info } = await navigator.gpu.requestAdapter();
console.log(`The parity suite on wgpu: ${info.description}`);
const counts = { passed: 0, failed: 0 };
for (const name of names().filter((name) => name.includes(Deno.args[0] ?? ''))) {
  const error = await run(name).catch((error) => error);
  console.log(error ? `FAIL ${name}\n     ${error.stack ?? error}` : `ok   ${name}`);
  counts[error ? 'failed' : 'passed']++;
}
console.log(`${counts.passed} passed, ${counts.failed} failed`);
Deno.exit(counts.failed > 0 || counts.passed === 0 ? 1 : 0);
