// Imports a .wgsl file as a `Shader`: its code, and what wgsl_reflect reads from it. Binding numbers, struct
// offsets and workgroup sizes are therefore written once, in WGSL.
import { readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Plugin } from 'vite';
import {
  type ArrayInfo,
  type TypeInfo,
  type FunctionInfo,
  ResourceType,
  type StructInfo,
  type VariableInfo,
  WgslReflect,
} from 'wgsl_reflect/wgsl_reflect.module.js';
import { type Declaration, parseDeclarations, reachedFrom } from '../../src/capture/source.ts';
import type { Binding, Entry, Layout } from '../../src/gpu/plan/shader.ts';
import { namespaced } from './namespace.ts';

/** A file and all that its `// #include "name"` lines reach, each once, with the included first. */
function withIncludes(path: string, found: string[] = []): string[] {
  for (const [, name] of readFileSync(path, 'utf8').matchAll(/^\/\/ #include "(.+)"/gm)) {
    withIncludes(resolve(dirname(path), name), found);
  }
  if (!found.includes(path)) found.push(path);
  return found;
}

/** Drops comments and the spaces beside punctuation, but for those that keep two operators apart. */
function compact(code: string): string {
  const spaced = code.replace(/\/\/.*/g, '').replace(/\s+/g, ' ');
  return spaced
    .replace(/ (?![-+<>=&|*/])(?=\W)|(?<=[^\w\-+<>=&|*/]) |(?<=\w) (?=\W)|(?<=\W) (?=\w)/g, '')
    .trim();
}

/** The name of a type, and of every type inside it. */
function typesIn(type: TypeInfo): string[] {
  if (type.isStruct)
    return [type.name, ...(type as StructInfo).members.flatMap((member) => typesIn(member.type))];
  return type.isArray ? typesIn((type as ArrayInfo).format) : [];
}

function layoutOf({ size, members }: StructInfo): Layout {
  return { size, offsets: Object.fromEntries(members.map(({ name, offset }) => [name, offset])) };
}

function bindingOf({ name, group, binding, resourceType, access, type }: VariableInfo): Binding {
  if (resourceType === ResourceType.Uniform) return [name, group, binding, 'uniform', type.name];
  return [name, group, binding, access === 'read_write' ? 'storage' : 'read-only-storage'];
}

function resourceOf({ binding, resourceType, type }: VariableInfo): Entry['resources'][number] {
  if (resourceType !== ResourceType.Texture) return { binding, buffer: { type: 'read-only-storage' } };
  return {
    binding,
    texture: { sampleType: 'unfilterable-float', multisampled: type.name.includes('multisampled') },
  };
}

/** Some declarations with empty functions, since wgsl_reflect cannot parse every statement. */
export function withoutBodies(declarations: Declaration[]): string {
  return declarations
    .map(({ keyword, text }) => (keyword === 'fn' ? text.replace(/\{[^]*/, '{}') : text))
    .join('\n');
}

function entryOf(reflection: WgslReflect, declarations: Declaration[], entry: FunctionInfo): Entry {
  const size = String(entry.attributes?.find(({ name }) => name === 'workgroup_size')?.value);
  const threads = parseInt(declarations.find(({ name }) => name === size)?.text.split('=')[1] ?? size);
  if (!threads) throw new Error(`The workgroup size of ${entry.name} is not a number or a named constant.`);
  const used = new Set(reachedFrom(entry.name, declarations).map(({ name }) => name));
  const buffers = [...reflection.uniforms, ...reflection.storage];
  const resources = [...reflection.textures, ...buffers].filter(({ group }) => group === 2);
  const slots = buffers.filter(({ group }) => group === 0);
  return {
    threads,
    overrides: reflection.overrides.map(({ name }) => name).filter((name) => used.has(name)),
    slot: bindingOf(slots.find(({ name }) => used.has(name)) ?? slots[0]),
    resources: resources.some(({ name }) => used.has(name)) ? resources.map(resourceOf) : [],
    bindings: buffers.filter(({ name, group }) => group === 1 && used.has(name)).map(bindingOf),
  };
}

export function wgsl(): Plugin {
  return {
    name: 'clipspace:wgsl',
    load(id) {
      const [path, query] = id.split('?');
      if (!path.endsWith('.wgsl') || query === 'raw') return;
      this.addWatchFile(path);
      // Each file's text is a module of its own, so a bundle holds it once however many kernels include it.
      if (query?.includes('text'))
        return `export default ${JSON.stringify(compact(readFileSync(path, 'utf8')))};`;

      const files = withIncludes(path);
      files.forEach((file) => this.addWatchFile(file));
      const code = files.map((file) => readFileSync(file, 'utf8')).join('\n');
      if (query?.includes('namespaced'))
        return `export default ${JSON.stringify(namespaced(code, 'project'))};`;
      const declarations = parseDeclarations(code);
      const reflection = new WgslReflect(withoutBodies(declarations));
      const inBuffers = new Set(
        [...reflection.uniforms, ...reflection.storage].flatMap(({ type }) => typesIn(type)),
      );
      const reflected = {
        name: basename(path, '.wgsl'),
        structs: Object.fromEntries(
          reflection.structs
            .filter(({ name }) => inBuffers.size === 0 || inBuffers.has(name))
            .map((s) => [s.name, layoutOf(s)]),
        ),
        entries: Object.fromEntries(
          reflection.entry.compute.map((entry) => [entry.name, entryOf(reflection, declarations, entry)]),
        ),
      };
      const imports = files.map((file, i) => `import part${i} from ${JSON.stringify(`${file}?text`)};`);
      const parts = files.map((_, i) => `part${i}`).join(', ');
      return `${imports.join('\n')}\nexport default { parts: [${parts}], ${JSON.stringify(reflected).slice(1)};`;
    },
  };
}
