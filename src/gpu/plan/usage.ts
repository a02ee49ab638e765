// The constants that WebGPU fixes. Its own globals for them are missing where a `gpu` object is imported,
// as in Node.

// These are the flags of GPUBufferUsage.
export const MAP_READ = 0x1;
export const COPY_SRC = 0x4;
export const COPY_DST = 0x8;
export const INDEX = 0x10;
export const VERTEX = 0x20;
export const UNIFORM = 0x40;
export const STORAGE = 0x80;
export const INDIRECT = 0x100;

// These are flags of GPUTextureUsage.
export const TEXTURE_COPY_DST = 0x2;
export const TEXTURE_BINDING = 0x4;
export const STORAGE_BINDING = 0x8;
export const RENDER_ATTACHMENT = 0x10;

// These are from GPUShaderStage.
export const VERTEX_STAGE = 0x1;
export const FRAGMENT_STAGE = 0x2;
export const COMPUTE_STAGE = 0x4;

/** Every device accepts a binding offset that is a multiple of this many bytes. */
export const ALIGNMENT = 256;

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}
