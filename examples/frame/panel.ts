// The figures and the switches in an example's lower panel.

export function findInput(name: string): HTMLInputElement {
  return document.querySelector(`input[name=${name}]`)!;
}

/** Writes a figure into the element with this id. */
export function show(id: string, value: number | string): void {
  document.getElementById(id)!.textContent = value.toLocaleString('en');
}

/** Shows how many triangles a cull kept, and the share that it dropped. */
export function showCull(drawn: number, total: number): void {
  show('drawn', drawn);
  show('total', total);
  show('culled', `${Math.round(100 * (1 - drawn / total))}%`);
}
