// Follows a device's command encoders, bundles and submits, and reports each draw as it is added to a render pass.
import { LABEL } from '../device.ts';
import { type DrawCall, followDraws, IS_TOO_OLD, type MissedDraws } from './draw-calls.ts';
import { observe, type Restore } from './intercept.ts';

/** All the draws of a command encoder share one of these, which is set when its commands are submitted. */
interface EncoderStatus {
  isSubmitted: boolean;
}

/** A draw in a render pass, or the reason why there may be draws that were not seen. */
export type DrawEvent = { call: DrawCall; status: EncoderStatus } | MissedDraws;

const OLD_ENCODER =
  'Commands were submitted from an encoder that is older than the recorder, so their draws were not seen. Render one frame after record(device), and record the next';

/** Starts to report a device's draws, and returns what puts back each method that it wraps. */
export function followCommands(device: GPUDevice, report: (event: DrawEvent) => void): Restore[] {
  const bundleCalls = new WeakMap<GPURenderBundle, (DrawCall | MissedDraws)[]>();
  const statuses = new WeakMap<GPUCommandBuffer, EncoderStatus>();

  /** A bundle's draws are kept, to be reported each time that a pass executes it. */
  function followBundleEncoder(encoder: GPURenderBundleEncoder): void {
    const calls: (DrawCall | MissedDraws)[] = [];
    followDraws(encoder, (call) => calls.push(call));
    observe(encoder, 'finish', (bundle) => bundleCalls.set(bundle, calls));
  }

  function followPass(pass: GPURenderPassEncoder, status: EncoderStatus): void {
    const reportCall = (call: DrawCall | MissedDraws): void =>
      report('problem' in call ? call : { call, status });
    const clearState = followDraws(pass, reportCall);
    observe(pass, 'executeBundles', (_, bundles) => {
      for (const bundle of bundles) {
        const calls = bundleCalls.get(bundle);
        if (calls) calls.forEach(reportCall);
        else report({ problem: `The bundle '${bundle.label}' ${IS_TOO_OLD}` });
      }
      clearState();
    });
  }

  function followCommandEncoder(encoder: GPUCommandEncoder): void {
    const status = { isSubmitted: false };
    observe(encoder, 'beginRenderPass', (pass, { label }) => {
      // A capture's own passes are not the renderer's.
      if (label !== LABEL) followPass(pass, status);
    });
    observe(encoder, 'finish', (commands) => statuses.set(commands, status));
  }

  function markSubmitted(commandBuffers: Iterable<GPUCommandBuffer>): void {
    for (const commands of commandBuffers) {
      const status = statuses.get(commands);
      if (status) status.isSubmitted = true;
      else report({ problem: OLD_ENCODER });
    }
  }

  return [
    observe(device, 'createRenderBundleEncoder', followBundleEncoder),
    observe(device, 'createCommandEncoder', followCommandEncoder),
    observe(device.queue, 'submit', (_, commandBuffers) => markSubmitted(commandBuffers)),
  ];
}
