// The device that the cases run on, and what goes wrong with it.
import { ClipspaceError, createEngine, type Engine } from 'clipspace';
import { type Adapter, describeAdapter, openDevice } from '../../bench/adapter.ts';

const ERROR_FILTERS = ['validation', 'out-of-memory', 'internal'] as const;

export interface Rig {
  adapter: Adapter;
  /** This is the device that `createEngine` would give a user, with default limits. */
  device: GPUDevice;
  /** Why the device was lost, once it has been. */
  loss?: string;
}

export async function createRig(): Promise<Rig> {
  const device = await openDevice();
  const rig: Rig = { adapter: describeAdapter(device), device };
  void device.lost.then(({ reason, message }) => {
    rig.loss = `The GPU device was lost (${reason}: ${message}).`;
  });
  return rig;
}

/**
 * Creates an engine that takes a software adapter for a real GPU. An engine chooses its kernels as it starts, by
 * the device's `adapterInfo`, so that is hidden meanwhile.
 */
export async function createHardwareEngine(device: GPUDevice): Promise<Engine> {
  Object.defineProperty(device, 'adapterInfo', { value: {}, configurable: true });
  try {
    return await createEngine({ device });
  } finally {
    Reflect.deleteProperty(device, 'adapterInfo');
  }
}

export function describeError(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `work`, and returns all that went wrong meanwhile: what it threw, WebGPU's errors, or the device's loss. */
export async function collectErrors(rig: Rig, work: () => Promise<void>): Promise<string[]> {
  const { device } = rig;
  const errors: string[] = [];
  for (const filter of ERROR_FILTERS) device.pushErrorScope(filter);
  try {
    await work();
  } catch (error) {
    errors.push(describeError(error));
    // A call can fail for want of the device before `device.lost` settles.
    if (error instanceof ClipspaceError && error.code === 'device-lost') rig.loss ??= error.message;
  }

  // Some browsers refuse to pop the scopes of a lost device.
  const scopes = ERROR_FILTERS.map(() => device.popErrorScope().catch(() => null));
  for (const error of await Promise.all(scopes)) {
    if (error) errors.push(`WebGPU: ${error.message}`);
  }
  // Every other error follows from a loss.
  return rig.loss ? [rig.loss] : errors;
}
