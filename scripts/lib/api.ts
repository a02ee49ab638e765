// The public API as files: the package's declarations, and a report of them that is checked in.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';
import { MAIN_ENTRY, OTHER_ENTRIES, type PackageEntry } from './entries.ts';
import { ROOT, run } from './project.ts';

const TYPES = join(ROOT, 'out/types');

/** Makes an entry point's declarations import the main one's types from the package, so as not to declare them again. */
function importFromPackage(entry: PackageEntry): void {
  const folder = join(TYPES, entry.folder);
  for (const found of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (!found.isFile()) continue;
    const file = join(found.parentPath, found.name);
    const relinked = readFileSync(file, 'utf8').replace(/(?<=from ')\.\.\/[^']*/g, (path) => {
      const staysInside = join(found.parentPath, path).startsWith(folder + sep);
      return staysInside ? path : 'clipspace';
    });
    writeFileSync(file, relinked);
  }
}

/** API Extractor bundles whatever it does not find installed, so this installs the main declarations beside the rest. */
function installMainDeclarations(): void {
  const installed = join(TYPES, 'node_modules/clipspace');
  cpSync(join(ROOT, 'dist/index.d.ts'), join(installed, 'index.d.ts'));
  writeFileSync(join(installed, 'package.json'), '{ "name": "clipspace", "version": "0.0.0" }');
  writeFileSync(join(TYPES, 'package.json'), '{ "name": "declarations" }');
}

/** Writes dist/<name>.d.ts, and a report as out/<name>.api.md. */
function extract({ name, folder }: PackageEntry): void {
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: join(TYPES, folder, 'index.d.ts'),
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
        reportTempFolder: TYPES,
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
    messageCallback: (message) => {
      // A message that is marked as handled is not printed.
      message.handled = message.logLevel !== 'error';
    },
  });
  if (!succeeded) throw new Error('The declarations could not be bundled.');
}

export function extractApi(): void {
  run(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json'], {
    stdio: ['ignore', 2, 2],
  });
  extract(MAIN_ENTRY);
  installMainDeclarations();
  for (const entry of OTHER_ENTRIES) {
    importFromPackage(entry);
    extract(entry);
  }
}
