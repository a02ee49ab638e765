import './vertices.ts';
import './primitives.ts';
import './vast.ts';
import './layouts.ts';
import './poses.ts';
import './instances.ts';
import './cursor.ts';
import './ranking.ts';
import './questions.ts';
import './spatial.ts';
import './capture.ts';
import './broken-shaders.ts';
import './guest.ts';
import './life.ts';
import './overruns.ts';
import './sizes.ts';
import './rasteriser.ts';

export { names, run } from './harness.ts';
