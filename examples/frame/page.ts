// Every example's page loads this first. It adds the menu of examples, and shows any error that stops the page.

/** The title of each example, by its folder. */
const EXAMPLES = {
  city: 'Draw only what is seen',
  'three-cull': 'Cull for three.js',
  'babylon-cull': 'Cull for Babylon.js',
  'three-labels': 'Labels that hide',
  'three-picker': 'Pick in a three.js scene',
  'three-grass': 'Pick what a shader moves',
  'scatter-plot': 'Two million points',
};

function createLink(text: string, address: string): HTMLAnchorElement {
  const link = document.createElement('a');
  link.textContent = text;
  link.href = address;
  if (link.pathname === location.pathname) link.ariaCurrent = 'page';
  return link;
}

function addMenu(): void {
  const menu = document.createElement('div');
  menu.id = 'menu';
  menu.className = 'panel';
  menu.popover = 'auto';
  for (const [folder, title] of Object.entries(EXAMPLES)) menu.append(createLink(title, `../${folder}/`));
  menu.append(createLink('The explorer', '../../'));

  const button = document.createElement('button');
  button.textContent = 'More examples';
  button.popoverTargetElement = menu;
  document.querySelector('nav')!.append(button, menu);
}

/** Puts a message in the place of the example. Only the first is shown, since the rest follow from it. */
function showFailure(error: unknown): void {
  if (document.querySelector('[role=alert]')) return;
  const message = document.createElement('p');
  message.role = 'alert';
  message.textContent = error instanceof Error ? error.message : String(error);
  document.querySelector('header')!.after(message);
}

addMenu();
addEventListener('error', ({ error, message }) => showFailure(error ?? message));
addEventListener('unhandledrejection', ({ reason }) => showFailure(reason));
export {};
