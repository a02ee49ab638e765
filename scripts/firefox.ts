// npm run test:firefox: the parity suite in headless Firefox.
import { packedDragon } from './lib/dragon.ts';
import { launchFirefox } from './lib/firefox.ts';
import { openModule } from './lib/page.ts';
import { main } from './lib/project.ts';

await main(async () => {
  const suite = await openModule('test/suite/firefox.ts', { '/dragon.bin': packedDragon }, launchFirefox);
  await suite.page.exposeFunction('printLine', (line: string) => console.log(line));
  if (!(await suite.call('runInPage', process.argv[2] ?? '').finally(suite.close))) process.exitCode = 1;
});
