import { runAll } from './report.ts';

// Firefox looks for finished work only ten times a second, or when more is submitted. So submit nothing, often.
const { requestDevice } = GPUAdapter.prototype;
const { submit } = GPUQueue.prototype;
GPUAdapter.prototype.requestDevice = async function (descriptor) {
  const device = await requestDevice.call(this, descriptor);
  let unanswered = 0;
  const timer = setInterval(() => {
    // Not faster than it answers, or they pile up.
    if (unanswered > 4) return;
    unanswered++;
    submit.call(device.queue, []);
    device.queue.onSubmittedWorkDone().then(
      () => unanswered--,
      () => {},
    );
  }, 4);
  device.lost.then(() => clearInterval(timer));
  return device;
};

/** scripts/firefox.ts provides `printLine`. */
export const runInPage = (pattern) => runAll(pattern, globalThis.printLine);
