// npm run bench
import '../apps/command/bench.ts';
