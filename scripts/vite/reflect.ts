// Reads from WGSL what the engine must know of it: its structs' layouts, and each entry point's bindings, overrides and
// workgroup size. src/gpu/plan/shader.ts describes the result.
import {
  type ArrayInfo,
  type FunctionInfo,
  ResourceType,
  type StructInfo,
  type TypeInfo,
  type VariableInfo,
  WgslReflect,
} from 'wgsl_reflect/wgsl_reflect.module.js';
import { type Declaration, parseDeclarations, reachedFrom } from '../../src/capture/source.ts';
import type { BufferBinding, EntryPoint, Shader, StructLayout } from '../../src/gpu/plan/shader.ts';

const VIEW_GROUP = 0;
const JOB_GROUP = 1;
const RESOURCE_GROUP = 2;

/** Joins declarations with their functions left empty, since wgsl_reflect cannot parse every statement. */
export function withoutBodies(declarations: Declaration[]): string {
  const texts = declarations.map(({ keyword, text }) =>
    keyword === 'fn' ? text.replace(/\{[^]*/, '{}') : text,
  );
  return texts.join('\n');
}

/** Lists the names of the structs that a type is, or holds. */
function structsIn(type: TypeInfo): string[] {
  if (type.isArray) return structsIn((type as ArrayInfo).format);
  if (!type.isStruct) return [];
  const inner = (type as StructInfo).members.flatMap((member) => structsIn(member.type));
  return [type.name, ...inner];
}

function listBuffers({ uniforms, storage }: WgslReflect): VariableInfo[] {
  return [...uniforms, ...storage];
}

function describeStruct({ size, members }: StructInfo): StructLayout {
  const offsets = members.map(({ name, offset }) => [name, offset]);
  return { size, offsets: Object.fromEntries(offsets) };
}

/** Only the structs that lie in buffers need a layout. A file that declares no buffer is read for all of its structs. */
function listNeededStructs(reflection: WgslReflect): string[] {
  const inBuffers = new Set(listBuffers(reflection).flatMap(({ type }) => structsIn(type)));
  return inBuffers.size > 0 ? [...inBuffers] : reflection.structs.map(({ name }) => name);
}

function describeBuffer({ name, group, binding, resourceType, access, type }: VariableInfo): BufferBinding {
  if (resourceType === ResourceType.Uniform) {
    return { name, group, binding, type: 'uniform', struct: type.name };
  }
  return { name, group, binding, type: access === 'read_write' ? 'storage' : 'read-only-storage' };
}

function describeResource({ binding, resourceType, type }: VariableInfo): EntryPoint['resources'][number] {
  if (resourceType !== ResourceType.Texture) return { binding, buffer: { type: 'read-only-storage' } };
  const multisampled = type.name.includes('multisampled');
  return { binding, texture: { sampleType: 'unfilterable-float', multisampled } };
}

function readWorkgroupSize(entry: FunctionInfo, declarations: Declaration[]): number {
  const argument = String(entry.attributes?.find(({ name }) => name === 'workgroup_size')?.value);
  const constant = declarations.find(({ name }) => name === argument);
  const threads = parseInt(constant ? constant.text.split('=')[1] : argument);
  if (!threads) throw new Error(`The workgroup size of ${entry.name} is not a number or a named constant.`);
  return threads;
}

function describeEntry(
  entry: FunctionInfo,
  reflection: WgslReflect,
  declarations: Declaration[],
): EntryPoint {
  const usedNames = new Set(reachedFrom(entry.name, declarations).map(({ name }) => name));
  const isUsed = ({ name }: { name: string }): boolean => usedNames.has(name);

  const variables = [...reflection.textures, ...listBuffers(reflection)];
  const views = variables.filter(({ group }) => group === VIEW_GROUP);
  const jobBuffers = variables.filter(({ group }) => group === JOB_GROUP);
  const resources = variables.filter(({ group }) => group === RESOURCE_GROUP);
  return {
    workgroupSize: readWorkgroupSize(entry, declarations),
    overrides: reflection.overrides.filter(isUsed).map(({ name }) => name),
    slot: describeBuffer(views.find(isUsed) ?? views[0]),
    resources: resources.some(isUsed) ? resources.map(describeResource) : [],
    bindings: jobBuffers.filter(isUsed).map(describeBuffer),
  };
}

export function reflectStructs(code: string): Shader['structs'] {
  const { structs } = new WgslReflect(withoutBodies(parseDeclarations(code)));
  return Object.fromEntries(structs.map((struct) => [struct.name, describeStruct(struct)]));
}

export function reflect(code: string): { structNames: string[]; entries: Shader['entries'] } {
  const declarations = parseDeclarations(code);
  const reflection = new WgslReflect(withoutBodies(declarations));
  const entries = reflection.entry.compute.map((entry) => [
    entry.name,
    describeEntry(entry, reflection, declarations),
  ]);
  return { structNames: listNeededStructs(reflection), entries: Object.fromEntries(entries) };
}
