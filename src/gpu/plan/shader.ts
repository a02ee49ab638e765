// A .wgsl file, as the build reflects it.

/** A buffer that a kernel uses. */
export type Binding = [
  name: string,
  group: number,
  binding: number,
  type: GPUBufferBindingType,
  struct?: string,
];

export interface Entry {
  /** In a workgroup. */
  threads: number;
  /** Those that it uses. WebKit refuses a value for any other. */
  overrides: string[];
  /** Group 0: the shader's view, whether this entry reads it or not, so that a job binds it once. */
  slot: Binding;
  /** Group 1: the job's buffers. */
  bindings: Binding[];
  /** Group 2: all of resources.wgsl if it reads any, so that a job binds them once. */
  resources: Omit<GPUBindGroupLayoutEntry, 'visibility'>[];
}

/** A struct, in bytes. */
export interface Layout {
  size: number;
  offsets: Record<string, number>;
}

export interface Shader {
  name: string;
  /** The text of the files that it includes, then its own. */
  parts: string[];
  structs: Record<string, Layout>;
  entries: Record<string, Entry>;
}

/** An entry point with its overrides set: one pipeline. */
export interface Kernel {
  shader: Shader;
  entry: string;
  /** Those that the entry point does not use are ignored. */
  constants: Record<string, number | boolean>;
  /** Lengths to give runtime-sized arrays, by name. `Tuning.fixedRun` says why. */
  lengths?: Record<string, number>;
}

/** The text of a kernel's module. */
export function kernelCode({ shader, lengths = {} }: Kernel): string {
  // WGSL does not let an override size a storage array, so the length goes into the text.
  return shader.parts
    .join('\n')
    .replace(/(?<=>(\w+):array<\w+)>/g, (end, name) => (name in lengths ? `,${lengths[name]}>` : end));
}

/** The override values that a kernel's pipeline is given. */
export function kernelConstants({ shader, entry, constants }: Kernel): Record<string, number> {
  return Object.fromEntries(
    shader.entries[entry].overrides
      .filter((name) => name in constants)
      .map((name) => [name, Number(constants[name])]),
  );
}
