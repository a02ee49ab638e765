// Describes the adapter that a device runs on, for reports and status lines.
import { tuningFor } from '../src/gpu/plan/tuning.ts';

export interface Adapter {
  name: string;
  /** This is true where a CPU runs the shaders, so that the figures say nothing of a real GPU. */
  software: boolean;
}

export function describeAdapter(device: GPUDevice): Adapter {
  const { vendor, architecture, description } = device.adapterInfo;
  const { software } = tuningFor(device);
  const name = [vendor, architecture, description].filter(Boolean).join(' ') || 'unnamed';
  return { name: software ? `${name} (software)` : name, software };
}
