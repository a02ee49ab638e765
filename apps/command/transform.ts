// npm start: transforms the Stanford dragon or a model of the user's in headless Chrome, verifies it and saves the result.
import { existsSync, openAsBlob } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { packedDragon } from '../../scripts/lib/dragon.ts';
import { openModule } from '../../scripts/lib/page.ts';
import { main, ROOT, userPath } from '../../scripts/lib/project.ts';
import { loadModel } from '../models/load.ts';
import type { ColumnChoice } from '../models/model.ts';
import { packModel } from '../models/packed.ts';
import { HELP, readFlags } from './flags.ts';
import { isNamedByModel, isSameFile } from './named-files.ts';
import { checkOutput, save } from './output.ts';
import type { Outcome } from './page/transform.ts';
import type { CommandRequest } from './request.ts';

async function openFile(path: string): Promise<Blob | undefined> {
  const found = await stat(path).catch(() => undefined);
  return found?.isFile() ? openAsBlob(path) : undefined;
}

async function readModel(path: string, out: string, columns?: ColumnChoice): Promise<Uint8Array> {
  const file = await openFile(path);
  if (!file) throw new Error(`${path} ${existsSync(path) ? 'is not a file' : 'does not exist'}.`);
  if (await isSameFile(path, out)) throw new Error('--out names the model itself. Give it another name.');
  const model = await loadModel(basename(path), file, {
    columns,
    openSibling: (name) => openFile(join(dirname(path), name)),
  });
  if (existsSync(out) && (await isNamedByModel(out, path, model.namedFiles ?? []))) {
    const name = relative(userPath('.'), out);
    throw new Error(
      `${name} is a file that ${basename(path)} reads, so it is left alone. Give --out another name.`,
    );
  }
  for (const warning of model.warnings ?? []) console.error(`Warning: ${warning}`);
  return packModel(model);
}

async function runInBrowser(model: Uint8Array, request: CommandRequest, out: string): Promise<Outcome> {
  const page = await openModule('apps/command/page/transform.ts', { '/model.bin': model });
  try {
    const outcome = await page.call<Outcome>('run', request);
    await save(out, request.format, () => page.call('nextPiece'));
    return outcome;
  } finally {
    await page.close();
  }
}

function formatCount(value: number): string {
  return value.toLocaleString('en', { maximumFractionDigits: 0 });
}

function printRow(label: string, text: string): void {
  console.log(`${label.padEnd(12)} ${text}`);
}

function printSummary(outcome: Outcome, request: CommandRequest, out: string): void {
  const { adapter, count, copies, inside, milliseconds, verdict } = outcome;
  const copiesNote = copies > 1 ? ` (${copies} copies of ${formatCount(count / copies)})` : '';
  const perSecond = formatCount(count / (milliseconds / 1000));
  const isMisnamed = request.format === 'png' && !/\.png$/i.test(out);
  const nameNote = isMisnamed ? ' (a PNG, whatever its name: only .csv and .svg choose another format)' : '';

  printRow('Model', request.name);
  printRow('Adapter', adapter);
  printRow('Vertices', formatCount(count) + copiesNote);
  printRow('Speed', `${perSecond} vertices a second (${milliseconds.toFixed(1)} ms, ${request.passes})`);
  printRow('Inside', formatCount(inside));
  // An infinite error arrives from the page as null.
  printRow('Worst error', `${verdict.worst?.toPrecision(2) ?? 'Infinity'} of its bound`);
  printRow(request.format === 'csv' ? 'Table' : 'Picture', relative(userPath('.'), out) + nameNote);
}

function printVerdict({ ok, checked, unchecked, mismatches }: Outcome['verdict']): void {
  const agreement = checked === 1 ? 'the one vertex agrees' : `all ${formatCount(checked)} vertices agree`;
  if (ok) printRow('Verified', `${agreement} with the CPU reference`);
  else console.log('MISMATCH');
  if (unchecked > 0) {
    const reason = 'are so imprecise in this format that a whole pixel of error would pass';
    printRow('Unchecked', `${formatCount(unchecked)} in view ${reason}`);
  }
  for (const mismatch of mismatches) console.error(JSON.stringify(mismatch));
}

await main(async () => {
  const flags = readFlags(process.argv.slice(2));
  if (!flags) return console.log(HELP);
  const { file, columns, request } = flags;
  const out = await checkOutput(flags.out ?? join(ROOT, 'out/window.png'), request.format);
  const model = file ? await readModel(userPath(file), out, columns) : await packedDragon();

  const isReplacing = existsSync(out);
  const outcome = await runInBrowser(model, request, out);
  printSummary(outcome, request, out);
  if (isReplacing) printRow('Replaced', relative(userPath('.'), out));
  printVerdict(outcome.verdict);
  if (!outcome.verdict.ok) process.exitCode = 1;
});
