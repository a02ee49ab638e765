// npm run test:firefox: the parity suite in headless Firefox.
import { packedDragon } from './lib/dragon.ts';
import { launchFirefox } from './lib/firefox.ts';
import { openModule } from './lib/page.ts';
import { main } from './lib/project.ts';

await main(async () => {
  const suite = await openModule('test/suite/firefox.ts', { '/dragon.bin': packedDragon }, launchFirefox);
  await suite.page.exposeFunction('printLine', (line: string) => console.log(line));
  const pattern = process.argv[2] ?? '';
  const passed = await suite.call('runInPage', pattern).finally(suite.close);
  if (!passed) process.exitCode = 1;
});
