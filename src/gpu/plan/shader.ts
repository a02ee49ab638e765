// Describes a .wgsl file as the build reflects it, and a kernel: one of its entry points, ready to compile.

/** A buffer that a kernel uses. */
export interface BufferBinding {
  name: string;
  group: number;
  binding: number;
  type: GPUBufferBindingType;
  /** A uniform names its struct. */
  struct?: string;
}

/** An entry point of a shader. */
export interface EntryPoint {
  /** The threads in one of its workgroups. */
  workgroupSize: number;
  /** The overrides that it uses. WebKit refuses a value for any other. */
  overrides: string[];
  /** Group 0 is the shader's view, whether this entry point reads it or not, so that a job binds it once. */
  slot: BufferBinding;
  /** Group 1 holds the job's buffers. */
  bindings: BufferBinding[];
  /** Group 2 holds all of resources.wgsl if the entry point reads any of it, so that a job binds it once. */
  resources: Omit<GPUBindGroupLayoutEntry, 'visibility'>[];
}

/** The size of a struct and the offset of each of its fields, in bytes. */
export interface StructLayout {
  size: number;
  offsets: Record<string, number>;
}

/** What importing a .wgsl file gives. */
export interface Shader {
  name: string;
  /** The text of each file that it includes, and then its own text. */
  parts: string[];
  structs: Record<string, StructLayout>;
  entries: Record<string, EntryPoint>;
}

/** An entry point with its overrides set. Each kernel becomes one pipeline. */
export interface Kernel {
  shader: Shader;
  entry: string;
  /** The values of overrides. Those that the entry point does not use are ignored. */
  constants: Record<string, number | boolean>;
  /** The lengths to give runtime-sized arrays, by their names. `Tuning.fixedRun` says why. */
  lengths?: Record<string, number>;
}

/**
 * Matches the last `>` of `var<storage>name:array<type>`, in the build's compact text, and captures the name.
 */
const END_OF_RUNTIME_ARRAY = /(?<=>(\w+):array<\w+)>/g;

/** Builds the text of a kernel's module. */
export function kernelCode({ shader, lengths = {} }: Kernel): string {
  const code = shader.parts.join('\n');
  // WGSL does not let an override size a storage array, so the length goes into the text.
  return code.replace(END_OF_RUNTIME_ARRAY, (end, name) => (name in lengths ? `,${lengths[name]}>` : end));
}

/** Lists the override values that a kernel's pipeline is given. */
export function kernelConstants({ shader, entry, constants }: Kernel): Record<string, number> {
  const values: Record<string, number> = {};
  for (const name of shader.entries[entry].overrides) {
    if (name in constants) values[name] = Number(constants[name]);
  }
  return values;
}
