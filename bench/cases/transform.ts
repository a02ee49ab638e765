// These cases do the standard job on the GPU: with its data resident there, with upload and readback, and as many
// small jobs.
import { describeAdapter } from '../adapter.ts';
import { copyKernel, plainKernel } from '../contenders/by-hand.ts';
import { hardwareShapedJob, residentJob, roundTrip } from '../contenders/clipspace.ts';
import { transformCpuLoop } from '../contenders/clipspace-cpu.ts';
import { babylonCompute, threeCompute } from '../contenders/libraries.ts';
import { encodeByHand, encodeJobs } from '../contenders/many-jobs.ts';
import { roundTripByHand, uploadAndReadBack } from '../contenders/transfers.ts';
import { webglFeedback } from '../contenders/webgl.ts';
import type { SharedGpu } from '../gpu.ts';
import { asYardstick, type Contender } from '../race.ts';
import { buildXyzw, JOB_BYTES, xyzwGeometry } from '../scene.ts';
import type { CaseInput } from './input.ts';

const SMALL_JOB_VERTICES = 64;

/** Lists clipspace's kernels and the hand-written ones. */
function kernelContenders(gpu: SharedGpu, xyzw: Float32Array<ArrayBuffer>): Contender[] {
  const geometry = xyzwGeometry(xyzw);
  return [
    copyKernel(gpu, xyzw),
    residentJob(gpu, 'fused', geometry),
    residentJob(gpu, 'staged', geometry, { passes: 'staged' }),
    plainKernel(gpu, xyzw),
  ];
}

export function residentCase({ gpu, model, size }: CaseInput): Contender[] {
  const xyzw = buildXyzw(model, size);
  const renderers = [
    ...threeCompute('three.js TSL', 'peer', (three) => three.setUp(gpu, xyzw)),
    ...babylonCompute('Babylon.js ComputeShader', 'peer', (babylon) => babylon.setUp(xyzw)),
  ];
  const peers = renderers.map((renderer) => ({ ...renderer, bytes: JOB_BYTES }));
  // On a real GPU, `fused` has that shape already.
  const { software } = describeAdapter(gpu.device);
  const asOnHardware = software
    ? [hardwareShapedJob(gpu, 'fused, as for a real GPU', xyzwGeometry(xyzw))]
    : [];
  return [...kernelContenders(gpu, xyzw), ...asOnHardware, ...peers, webglFeedback(xyzw)];
}

export function largeCase({ gpu, model, size }: CaseInput): Contender[] {
  return kernelContenders(gpu, buildXyzw(model, size));
}

export function roundTripCase({ gpu, model, size }: CaseInput): Contender[] {
  const xyzw = buildXyzw(model, size);
  return [
    uploadAndReadBack(gpu, xyzw),
    roundTripByHand(gpu, xyzw),
    roundTrip(gpu, 'engine.transform', xyzw),
    transformCpuLoop(xyzw),
  ];
}

export function streamCase({ gpu, model, size }: CaseInput): Contender[] {
  const xyzw = buildXyzw(model, size);
  const firstTenth = xyzw.subarray(0, 4 * Math.ceil(size / 10));
  return [
    asYardstick(roundTrip(gpu, 'a tenth of them', firstTenth)),
    roundTrip(gpu, 'engine.transform', xyzw),
  ];
}

export function encodeCase({ gpu, model, size: jobCount }: CaseInput): Contender[] {
  const xyzw = buildXyzw(model, SMALL_JOB_VERTICES);
  return [encodeByHand(gpu, xyzw, jobCount), encodeJobs(gpu, xyzw, jobCount)];
}
