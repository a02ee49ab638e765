export function find<T extends Element = HTMLElement>(selector: string): T {
  return document.querySelector<T>(selector)!;
}

/** An element with these children. A string is always text, never markup. */
export function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

export function setStatus(text: string): void {
  find('#status').textContent = text;
}

export function setNotice(text: string): void {
  Object.assign(find('#notice'), { textContent: text, hidden: !text });
}
