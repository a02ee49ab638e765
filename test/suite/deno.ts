import { runAll } from './report.ts';

Deno.exit((await runAll(Deno.args[0])) ? 0 : 1);
