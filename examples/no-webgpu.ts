// Shows a message on a page that needs WebGPU, if the browser has none.
export {};

if (!(await navigator.gpu?.requestAdapter({ featureLevel: 'compatibility' }))) {
  const message = document.createElement('p');
  message.role = 'alert';
  message.textContent =
    'This example needs WebGPU, which this browser does not offer here. Try a recent Chrome, Edge, Firefox or Safari, over https or from localhost.';
  document.body.prepend(message);
}
