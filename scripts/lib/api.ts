// The public API as files: the package's declarations, and a report of them that is checked in.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';
import { type EntryPoint, MAIN_ENTRY, OTHER_ENTRIES } from './entries.ts';
import { ROOT, run } from './project.ts';

/** The other entry points name the main one's types through the package, and so do not declare them again. */
function importFromPackage(entryPoint: EntryPoint): void {
  const folder = join(ROOT, 'out/types', entryPoint.folder);
  const relink = (file: string, path: string): string =>
    join(dirname(file), path).startsWith(folder + sep) ? path : 'clipspace';
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const file = join(entry.parentPath, entry.name);
    writeFileSync(
      file,
      readFileSync(file, 'utf8').replace(/(?<=from ')\.\.\/[^']*/g, (path) => relink(file, path)),
    );
  }
}

/** Writes dist/<name>.d.ts, and a report as out/<name>.api.md. */
function extract({ name, folder }: EntryPoint): void {
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: join(ROOT, 'out/types', folder, 'index.d.ts'),
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            lib: ['ES2023', 'DOM'],
            types: ['@webgpu/types'],
            skipLibCheck: true,
            moduleResolution: 'bundler',
            module: 'ESNext',
          },
        },
      },
      dtsRollup: { enabled: true, untrimmedFilePath: join(ROOT, `dist/${name}.d.ts`) },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: join(ROOT, 'out'),
        reportTempFolder: join(ROOT, 'out/types'),
      },
      newlineKind: 'lf',
      messages: {
        compilerMessageReporting: { default: { logLevel: ExtractorLogLevel.Error } },
        extractorMessageReporting: { 'ae-forgotten-export': { logLevel: ExtractorLogLevel.Error } },
      },
    },
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => (message.handled = message.logLevel !== 'error'),
  });
  if (!succeeded) throw new Error('The declarations could not be bundled.');
}

export function extractApi(): void {
  run(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json'], {
    stdio: ['ignore', 2, 2],
  });
  extract(MAIN_ENTRY);
  // API Extractor bundles whatever it does not find installed, so this installs the main declarations beside the rest.
  const types = join(ROOT, 'out/types');
  cpSync(join(ROOT, 'dist/index.d.ts'), join(types, 'node_modules/clipspace/index.d.ts'));
  writeFileSync(
    join(types, 'node_modules/clipspace/package.json'),
    '{ "name": "clipspace", "version": "0.0.0" }',
  );
  writeFileSync(join(types, 'package.json'), '{ "name": "declarations" }');
  for (const entry of OTHER_ENTRIES) {
    importFromPackage(entry);
    extract(entry);
  }
}
