// Finds and makes the page's elements.

/** The page shows the scene twice: through the camera, and from outside. */
export interface PerPicture<T> {
  camera: T;
  outside: T;
}

export function find<T extends Element = HTMLElement>(selector: string): T {
  return document.querySelector<T>(selector)!;
}

/** Makes an element with these children. A string is always text, never markup. */
export function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

export const canvases: PerPicture<HTMLCanvasElement> = {
  camera: find('#camera canvas'),
  outside: find('#outside canvas'),
};

/** These are the check boxes under the camera's picture. */
export const switches = {
  selectFaces: find<HTMLInputElement>('#select-faces'),
  onlySeen: find<HTMLInputElement>('#only-seen'),
  useIndex: find<HTMLInputElement>('#use-index'),
  dragLasso: find<HTMLInputElement>('#drag-lasso'),
};

export function isSwitchedOn(box: HTMLInputElement): boolean {
  return box.checked && !box.disabled;
}
