// The public API as files: the package's declarations, and a report of them that is checked in.
import { join } from 'node:path';
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';
import { ROOT, run } from './project.ts';

/** Writes dist/index.d.ts, and the report as out/clipspace.api.md. */
export function extractApi(): void {
  run(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json'], {
    stdio: ['ignore', 2, 2],
  });
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: join(ROOT, 'out/types/index.d.ts'),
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
      dtsRollup: { enabled: true, untrimmedFilePath: join(ROOT, 'dist/index.d.ts') },
      apiReport: {
        enabled: true,
        reportFileName: 'clipspace',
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
