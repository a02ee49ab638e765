// What the buttons for the benchmark and for opening a file do.
import type { Backend } from './backend.ts';
import { SMALL_DRAGON } from './catalogue.ts';
import { find } from './dom.ts';
import { setStatus } from './status.ts';

/** Runs a short part of the benchmark, whose code is fetched only when it is wanted. */
export async function benchmark({ software }: Backend): Promise<void> {
  setStatus('Loading the benchmark…');
  const [{ runBenchmark }, { formatReport }, { drawChart }] = await Promise.all([
    import('../../bench/run.ts'),
    import('../../bench/table.ts'),
    import('../../bench/chart.ts'),
  ]);
  const model = await SMALL_DRAGON.load();
  const report = await runBenchmark(
    { ...model, name: 'the Stanford dragon, simplified' },
    { cases: ['resident', 'cull', 'cpu'], sizes: [software ? 100_000 : 4_000_000], rounds: 5 },
    (race, step) => setStatus(`${race}: ${step}`),
  );

  find('#results pre').textContent = formatReport(report);
  const chart = find<HTMLImageElement>('#results img');
  chart.src = `data:image/svg+xml,${encodeURIComponent(drawChart(report))}`;
  // A chart that got its height after the scroll would be pushed off the top of the screen.
  await chart.decode();
  setStatus('The benchmark is done. Its results are below.');
  find('#results').hidden = false;
  find('#results').scrollIntoView();
}

/** Calls `open` with a file that is chosen with the button, or dropped anywhere on the page. */
export function listenForFiles(open: (file: File) => void): void {
  const input = find<HTMLInputElement>('#file');
  find('#open').onclick = () => input.click();
  input.onchange = () => {
    const file = input.files?.[0];
    if (file) open(file);
    // Without this, choosing the same file again would be no change.
    input.value = '';
  };

  // Left to itself, the browser would leave the page to show the file.
  addEventListener('dragover', (event) => {
    event.preventDefault();
    document.body.classList.add('dropping');
  });
  addEventListener('dragleave', (event) => {
    event.preventDefault();
    document.body.classList.remove('dropping');
  });
  addEventListener('drop', (event) => {
    event.preventDefault();
    document.body.classList.remove('dropping');
    const file = event.dataTransfer?.files[0];
    if (file) open(file);
  });
}
