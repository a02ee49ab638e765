// What the buttons do.
import { verify, type View } from 'clipspace';
import type { Backend } from './backend.ts';
import { find, setStatus } from './dom.ts';
import { DRAGONS, type Scene } from './scene.ts';

export async function verifyFrame(backend: Backend, scene: Scene, view: View): Promise<void> {
  setStatus('Verifying…');
  const result = await backend.read();
  const { ok, checked, unchecked, worst, mismatches } = verify(scene.geometry, view, result);
  const outputs = Object.keys(result).join(', ');
  const blind =
    unchecked > 0
      ? ` Unchecked: ${unchecked.toLocaleString('en')} in view, for which a whole pixel of error would pass.`
      : '';
  setStatus(
    ok
      ? `Verified: ${outputs} for all ${checked.toLocaleString('en')} vertices. The worst error is ${worst.toFixed(2)} of its bound.${blind}`
      : `Mismatch: ${JSON.stringify(mismatches[0])}`,
  );
}

export async function benchmark({ software }: Backend): Promise<void> {
  setStatus('Loading the benchmark…');
  const [{ runBenchmark }, { formatReport }, { drawChart }] = await Promise.all([
    import('../../bench/run.ts'),
    import('../../bench/table.ts'),
    import('../../bench/chart.ts'),
  ]);
  const choice = {
    cases: ['resident' as const, 'cull' as const, 'cpu' as const],
    sizes: [software ? 100_000 : 4_000_000],
    rounds: 5,
  };
  const report = await runBenchmark(await DRAGONS[0].load(), choice, (race, step) =>
    setStatus(`${race}: ${step}`),
  );
  find('#results pre').textContent = formatReport(report);
  find<HTMLImageElement>('#results img').src = `data:image/svg+xml,${encodeURIComponent(drawChart(report))}`;
  find('#results').hidden = false;
  find('#results').scrollIntoView({ block: 'nearest' });
  setStatus('The benchmark is done. Its results are below.');
}

/** Hands over a file that is chosen with the button, or dropped anywhere on the page. */
export function onFile(open: (file: File) => void): void {
  const input = find<HTMLInputElement>('#file');
  find('#open').onclick = () => input.click();
  input.onchange = () => {
    if (input.files?.[0]) open(input.files[0]);
    input.value = '';
  };
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle('dropping', type === 'dragover');
      const file = type === 'drop' && event.dataTransfer?.files[0];
      if (file) open(file);
    });
  }
}
