/** One of the package's entry points. */
export interface PackageEntry {
  /** It is built to dist/<name>.js. */
  name: string;
  /** What users import. */
  specifier: string;
  /** The folder of its index.ts, within src. */
  folder: string;
}

export const MAIN_ENTRY: PackageEntry = { name: 'index', specifier: 'clipspace', folder: '' };

export const OTHER_ENTRIES: PackageEntry[] = ['capture', 'raycast', 'testing', 'three', 'wgsl'].map(
  (name) => ({
    name,
    specifier: `clipspace/${name}`,
    folder: name,
  }),
);

export const ENTRIES: PackageEntry[] = [MAIN_ENTRY, ...OTHER_ENTRIES];
