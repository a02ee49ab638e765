// The small dealings with a device that the steps of a capture share.
import { viewBytes } from '../geometry/memory.ts';
import type { Context } from '../gpu/device/context.ts';
import { COPY_DST, roundUp } from '../gpu/plan/usage.ts';
import { typeName } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';

/** The label of what a capture creates. The recorder knows a capture's own passes by it. */
export const LABEL = 'clipspace capture';

/** A pass or a bundle that takes immediate data, which is too new for TypeScript's own types. */
export interface ImmediatesEncoder {
  setImmediates(offset: number, data: AllowSharedBufferSource, dataOffset?: number, size?: number): void;
}

export function checkDevice(device: GPUDevice): void {
  if (typeof device?.createRenderPipelineAsync !== 'function') refuse('device', device, 'a GPUDevice');
}

/** Views a typed array or an ArrayBuffer, from any realm, as bytes. It returns undefined for anything else. */
export function asBytes(data: unknown, name: string): Uint8Array | undefined {
  if (ArrayBuffer.isView(data)) return viewBytes(data, name);
  return typeName(data).endsWith('ArrayBuffer') ? new Uint8Array(data as ArrayBuffer) : undefined;
}

/** Creates a buffer that holds `bytes`, padded to one or more whole words. */
export function upload(context: Context, name: string, bytes: Uint8Array, usage: number): GPUBuffer {
  const size = roundUp(Math.max(bytes.length, 4), 4);
  const { maxBufferSize } = context.device.limits;
  if (size > maxBufferSize) {
    fail(
      'limit-exceeded',
      `${name} holds ${size} bytes, and the device's maxBufferSize is ${maxBufferSize}.`,
    );
  }
  const buffer = context.allocate(name, size, usage | COPY_DST);
  context.upload(buffer, bytes);
  return buffer;
}

/**
 * Runs `work`, and resolves to the message of the validation error that it caused, or else of what it threw,
 * if any.
 */
export async function findValidationError(device: GPUDevice, work: () => void): Promise<string | undefined> {
  let thrownMessage: string | undefined;
  device.pushErrorScope('validation');
  try {
    work();
  } catch (error) {
    thrownMessage = (error as Error).message;
  }
  const validationError = await device.popErrorScope().catch(() => null);
  return validationError?.message ?? thrownMessage;
}
