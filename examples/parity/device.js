// A WebGPU device in Node, which closes when the tests end.
import { existsSync } from 'node:fs';
import { after } from 'node:test';
import { create } from 'webgpu';

// Chrome ships a software driver, for machines without a GPU.
const drivers = ['/usr/lib/chromium', '/opt/google/chrome'].map((at) => `${at}/vk_swiftshader_icd.json`);
process.env.VK_ADD_DRIVER_FILES ??= drivers.filter(existsSync).join(':');

let gpu = create([]);
const adapter = await gpu.requestAdapter();
if (!adapter) {
  throw new Error(
    'There is no WebGPU adapter. Install Chrome and libvulkan1, or name a driver in VK_ADD_DRIVER_FILES.',
  );
}
export const device = await adapter.requestDevice();

after(() => {
  device.destroy();
  gpu = undefined;
});
