// A job records its commands in whichever the caller gives it: a command encoder, or an open compute pass.
import { refuse } from '../../math/error.ts';

export type EncoderOrPass = GPUCommandEncoder | GPUComputePassEncoder;

export function isPass(encoder: EncoderOrPass): encoder is GPUComputePassEncoder {
  return (encoder as GPUComputePassEncoder).dispatchWorkgroups !== undefined;
}

export function checkEncoder(encoder: EncoderOrPass): void {
  const isObject = typeof encoder === 'object' && encoder !== null;
  if (isObject && (isPass(encoder) || 'beginComputePass' in encoder)) return;
  refuse('encoder', encoder, 'a GPUCommandEncoder or an open GPUComputePassEncoder');
}
