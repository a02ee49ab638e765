// The page that checks and benchmarks the browser's own adapter. `npx clipspace serve` and the static site both have it.

import { version } from '../../package.json';
import { type Adapter, describeAdapter, openDevice } from '../../bench/adapter.ts';
import { createBenchmarkTask, showLengths } from './benchmark.ts';
import { checkTask } from './check.ts';
import { element, find } from './dom.ts';
import { allowStarting, Panel } from './panel.ts';

async function findAdapter(): Promise<Adapter> {
  const device = await openDevice();
  const adapter = describeAdapter(device);
  device.destroy();
  return adapter;
}

function offerTasks(adapter: Adapter): void {
  find('#adapter').textContent = adapter.name;
  showLengths(adapter);
  new Panel(find('#check'), checkTask);
  new Panel(find('#benchmark'), createBenchmarkTask(adapter));
  allowStarting(true);
}

function showAdvice({ message }: Error): void {
  find('#adapter').textContent = 'none';
  find('#notice').textContent = message;
  find('#notice').hidden = false;
}

find('#version').textContent = version;

// The package has this page alone.
if (import.meta.env.MODE !== 'package') {
  const explorer = element('a', { href: '../../' }, 'The explorer');
  const manual = element('a', { href: '../manual/' }, 'The manual');
  find('footer').append(element('nav', {}, explorer, ' · ', manual));
}

// Firefox remembers across a reload which controls were enabled.
allowStarting(false);
findAdapter().then(offerTasks, showAdvice);
