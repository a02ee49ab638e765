// Transforms a model in headless Chrome, verifies it, and saves the result.
import { existsSync, openAsBlob } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { loadModel } from '../models/load.ts';
import type { ColumnChoice } from '../models/model.ts';
import { packModel } from '../models/packed.ts';
import { runInPage } from './headless.ts';
import type { Installation } from './installation.ts';
import { isNamedByModel, isSameFile } from './named-files.ts';
import { checkOutput, save } from './output.ts';
import type { Outcome } from './page/transform.ts';
import type { CommandRequest } from './request.ts';
import { describeUsage, readFlags } from './transform-flags.ts';

async function openFile(path: string): Promise<Blob | undefined> {
  const found = await stat(path).catch(() => undefined);
  return found?.isFile() ? openAsBlob(path) : undefined;
}

async function readModel(path: string, out: string | undefined, columns?: ColumnChoice): Promise<Uint8Array> {
  const file = await openFile(path);
  if (!file) throw new Error(`${path} ${existsSync(path) ? 'is not a file' : 'does not exist'}.`);
  if (out && (await isSameFile(path, out))) {
    throw new Error('--out names the model itself. Give it another name.');
  }
  const model = await loadModel(basename(path), file, {
    columns,
    openSibling: (name) => openFile(join(dirname(path), name)),
  });
  if (out && existsSync(out) && (await isNamedByModel(out, path, model.namedFiles ?? []))) {
    const name = relative('.', out);
    throw new Error(
      `${name} is a file that ${basename(path)} reads, so it is left alone. Give --out another name.`,
    );
  }
  for (const warning of model.warnings ?? []) console.error(`Warning: ${warning}`);
  return packModel(model);
}

function formatCount(value: number): string {
  return value.toLocaleString('en', { maximumFractionDigits: 0 });
}

function printRow(label: string, text: string): void {
  console.log(`${label.padEnd(12)} ${text}`);
}

function printSummary(outcome: Outcome, request: CommandRequest): void {
  const { modelName, adapter, count, copies, inside, milliseconds, verdict } = outcome;
  const copiesNote = copies > 1 ? ` (${copies} copies of ${formatCount(count / copies)})` : '';
  const perSecond = formatCount(count / (milliseconds / 1000));

  printRow('Model', modelName);
  printRow('Adapter', adapter);
  printRow('Vertices', formatCount(count) + copiesNote);
  printRow('Speed', `${perSecond} vertices a second (${milliseconds.toFixed(1)} ms, ${request.passes})`);
  printRow('Inside', formatCount(inside));
  // An infinite error arrives from the page as null.
  printRow('Worst error', `${verdict.worst?.toPrecision(2) ?? 'Infinity'} of its bound`);
}

function printFile(out: string, format: CommandRequest['format'], wasReplaced: boolean): void {
  const name = relative('.', out);
  const isMisnamed = format === 'png' && !/\.png$/i.test(out);
  const nameNote = isMisnamed ? ' (a PNG, whatever its name: only .csv and .svg choose another format)' : '';
  printRow(format === 'csv' ? 'Table' : 'Picture', name + nameNote);
  if (wasReplaced) printRow('Replaced', name);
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

export async function transformCommand(args: string[], installation: Installation): Promise<void> {
  const flags = readFlags(args, installation);
  if (!flags) return console.log(describeUsage(installation));
  const { file, columns, request } = flags;
  const { outFolder, shape } = installation;
  const outName = flags.out ?? (outFolder && join(outFolder, 'window.png'));
  const out = outName === undefined ? undefined : await checkOutput(outName, request.format);
  const model = file ? await readModel(resolve(file), out, columns) : await shape?.pack();
  const isReplacing = out !== undefined && existsSync(out);

  const outcome = await runInPage(installation, { module: 'transform', model }, async (call) => {
    const outcome = await call<Outcome>('run', request);
    if (out) await save(out, request.format, () => call('nextPiece'));
    return outcome;
  });

  printSummary(outcome, request);
  if (out) printFile(out, request.format, isReplacing);
  else printRow('Picture', 'none, since there is no --out');
  printVerdict(outcome.verdict);
  if (!outcome.verdict.ok) process.exitCode = 1;
}
