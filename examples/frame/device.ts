// Gets a WebGPU device for an example, or throws an error that tells a visitor what to do.

export async function requestAdapter(): Promise<GPUAdapter> {
  const adapter = await navigator.gpu?.requestAdapter({ featureLevel: 'compatibility' });
  if (adapter) return adapter;
  throw new Error(
    'This example needs WebGPU, which this browser does not offer here. Try a recent Chrome, Edge, Firefox or Safari, over https or from localhost.',
  );
}

export async function requestDevice(adapter: GPUAdapter): Promise<GPUDevice> {
  // clipspace needs no feature. three.js smooths its edges only if the device has this one.
  const core = 'core-features-and-limits';
  const device = await adapter.requestDevice({ requiredFeatures: adapter.features.has(core) ? [core] : [] });
  void device.lost.then(({ message }) => {
    throw new Error(`The GPU was lost. Reload the page to go on. ${message}`);
  });
  return device;
}
