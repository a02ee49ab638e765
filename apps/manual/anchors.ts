// Names a page's headings as GitHub does, so that the same links work there and in the manual.

function slugify(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
}

/** Gives an anchor for each heading. One that is already taken gets a number after it. */
export function headingAnchors(headings: string[]): string[] {
  const anchors = new Set<string>();
  for (const heading of headings) {
    const slug = slugify(heading);
    let anchor = slug;
    for (let i = 1; anchors.has(anchor); i++) anchor = `${slug}-${i}`;
    anchors.add(anchor);
  }
  return [...anchors];
}
