// npm run build: dist/index.js and its declarations.
import { build } from 'vite';
import { extractApi } from './lib/api.ts';
import { main } from './lib/project.ts';

await main(async () => {
  await build({ logLevel: 'warn' });
  extractApi();
});
