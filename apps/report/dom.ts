// Finds and makes the page's elements.

export function find<T extends Element = HTMLElement>(selector: string, within: ParentNode = document): T {
  return within.querySelector<T>(selector)!;
}

/** Makes an element with these properties and children. A string is always text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Makes a block of fixed-width text, which a keyboard can scroll. */
export function createListing(text: string): HTMLElement {
  return element('pre', { tabIndex: 0 }, text);
}

/** Makes a listing that is folded away under its title. */
export function createFoldedListing(title: string, text: string): HTMLElement {
  return element('details', {}, element('summary', {}, title), createListing(text));
}

/** Lets the browser draw what has changed, before work that holds the thread. */
export function letPagePaint(): Promise<void> {
  return new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    // A hidden tab has no frames.
    setTimeout(resolve, 100);
  });
}
