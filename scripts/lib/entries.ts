/** One of the package's entry points. */
export interface EntryPoint {
  /** It is built to dist/<name>.js. */
  name: string;
  /** What users import. */
  specifier: string;
  /** The folder of its index.ts, within src. */
  folder: string;
}

export const MAIN_ENTRY: EntryPoint = { name: 'index', specifier: 'clipspace', folder: '' };

export const OTHER_ENTRIES: EntryPoint[] = ['capture', 'three', 'wgsl'].map((name) => ({
  name,
  specifier: `clipspace/${name}`,
  folder: name,
}));

export const ENTRIES: EntryPoint[] = [MAIN_ENTRY, ...OTHER_ENTRIES];
