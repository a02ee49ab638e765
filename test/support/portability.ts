// What Metal, Direct3D and OpenGL ES would refuse, found in naga's translations. No machine is needed that runs them.
import { WgslReflect } from 'wgsl_reflect/wgsl_reflect.module.js';
import { reflectStructs, withoutBodies } from '../../scripts/vite/reflect.ts';
import { parseDeclarations, reachedFrom } from '../../src/capture/source.ts';
import { parseWgsl, validate, writeGlsl, writeHlsl, writeMsl } from '../naga/index.ts';

const OVERRIDE = /override (\w+)(?::\s*\w+)?\s*=\s*([^;]+);/g;

function translate(code, write) {
  const module = parseWgsl(code);
  const info = validate(module);
  try {
    return write(module, info);
  } finally {
    info.free();
    module.free();
  }
}

const glslOf = (entryPoint) => (module, info) =>
  writeGlsl(module, info, { version: '310 es', stage: 'compute', entryPoint });

/** naga-wasm takes no override values, so they become constants. The other entry points become unused functions. */
function specialised({ code, entry, constants }) {
  return code
    .replace(OVERRIDE, (_, name, usual) => {
      if (!(name in constants)) return `const ${name}=${usual};`;
      return `const ${name}=${/true|false/.test(usual) ? !!constants[name] : `${constants[name]}u`};`;
    })
    .replace(/@compute\s*@workgroup_size\(\w+\)\s*(fn (\w+)[^{]*)/g, (all, head, name) =>
      name === entry ? all : head.replace(/@builtin\(\w+\)/g, ''),
    );
}

const usedOverrides = new Map();

/** As variables, the overrides appear in an entry point's GLSL only if it uses them. */
function overridesUsedBy({ code, entry }) {
  if (!usedOverrides.has(entry + code)) {
    const glsl = translate(code.replace(OVERRIDE, 'var<private> $1=$2;'), glslOf(entry));
    usedOverrides.set(
      entry + code,
      new Set(Array.from(glsl.matchAll(/^(?:uint|bool) (\w+?)_? =/gm), ([, name]) => name)),
    );
  }
  return usedOverrides.get(entry + code);
}

/** The members of each C++ brace initialiser, as text. */
function* initialisers(msl) {
  for (const { 1: type, 0: head, index } of msl.matchAll(/(?<!struct )\b(\w+) \{(?!\s)/g)) {
    const members = [''];
    for (let i = index + head.length, depth = 0; depth > 0 || msl[i] !== '}'; i++) {
      depth += '({['.includes(msl[i]) - ')}]'.includes(msl[i]);
      if (depth === 0 && msl[i] === ',') members.push('');
      else members[members.length - 1] += msl[i];
    }
    yield [type, members];
  }
}

/** In C++, & and | make an int of two bools, and braces refuse to narrow it. */
function narrowedBools(msl) {
  const fields = (type) => new RegExp(`struct ${type} \\{([^}]*)`).exec(msl)?.[1].split(';') ?? [];
  return [...initialisers(msl)].flatMap(([type, members]) => {
    const declared = fields(type).filter((field) => !/_pad\d/.test(field));
    const isBool = (i) => /^\s*bool /.test(/inner\[/.test(declared[0]) ? declared[0] : declared[i]);
    return members
      .filter((member) => member.trim() !== '{}' || !/_pad\d/.test(fields(type).join()))
      .filter((member, i) => isBool(i) && / [&|] /.test(member))
      .map((member) => `a bool member of ${type} is built from & or |: ${member.trim()}`);
  });
}

/** FXC cannot store to a component or a column that is chosen at run time. */
function dynamicStores(hlsl) {
  const variables = hlsl.matchAll(/\b(?:u?int|float|bool)[234](?:x[234])? (\w+)(?: =|;)/g);
  return [...new Set(Array.from(variables, ([, name]) => name))]
    .filter((name) => new RegExp(`\\b${name}\\[(?!\\d+u?\\])[^=;]*\\] = `).test(hlsl))
    .map((name) => `${name} is stored to at a dynamic index`);
}

const holdsTriple = (type) =>
  type.isStruct
    ? type.members.some((member) => holdsTriple(member.type))
    : type.isArray
      ? holdsTriple(type.format)
      : /^(vec3|mat\dx[23])/.test(type.name);

/** WebKit repacks a buffer's vec3s, and HLSL back ends its two-row matrices. Both have gone wrong many times. */
export function repackedBuffers(code) {
  const { uniforms, storage } = new WgslReflect(withoutBodies(parseDeclarations(code)));
  return [...uniforms, ...storage].filter(({ type }) => holdsTriple(type)).map(({ name }) => name);
}

const bodyOf = ({ text }) => text.slice(text.indexOf('{'));
const listFunctions = (declarations) => declarations.filter(({ keyword }) => keyword === 'fn');

/** Whether a function reads a variable, or a part of it, with no plain store and then a barrier earlier in its text. */
function readsBeforeStoring(body, name) {
  const stores = new RegExp(String.raw`(?<![\w.])${name}(?:\[[^;=]*?\]|\.\w+)*\s*=(?!=)`, 'g');
  const marked = body.replace(stores, '#');
  const firstRead = marked.search(new RegExp(String.raw`(?<![\w.])${name}\b`));
  return firstRead >= 0 && !/#.*workgroupBarrier\(/s.test(marked.slice(0, firstRead));
}

/**
 * Some GPUs lose atomics on workgroup memory, and some do not zero it. The text cannot show that the stores cover
 * every element that is read, so test/suite/workgroups.ts runs the kernels on junk.
 */
export function workgroupFaults(code) {
  const declarations = parseDeclarations(code);
  const faults = [];
  for (const { name } of declarations.filter(({ space }) => space === 'workgroup')) {
    const hasAtomic = reachedFrom(name, declarations).some(({ text }) => /\batomic\s*</.test(text));
    if (hasAtomic) faults.push(`${name} holds an atomic`);
    for (const reader of listFunctions(declarations)) {
      if (readsBeforeStoring(bodyOf(reader), name)) faults.push(`${reader.name} counts on zeros in ${name}`);
    }
  }
  return faults;
}

/** Counts the copies of each function in an entry point, once every call is inlined. No override removes any. */
function countInlined(entry, functions) {
  const byName = new Map(functions.map((declaration) => [declaration.name, declaration]));
  const copies = new Map();
  const inline = (caller) => {
    for (const [, name] of bodyOf(caller).matchAll(/(\w+)\(/g)) {
      const callee = byName.get(name);
      if (!callee) continue;
      copies.set(callee, (copies.get(callee) ?? 0) + 1);
      inline(callee);
    }
  };
  inline(byName.get(entry));
  return copies;
}

/** Lists the functions that take a struct of 256 bytes or more and are inlined three times, which iOS miscompiled. */
export function repeatedLargeCalls({ code, entry }) {
  // A bool is counted as a u32, which is its size in WGSL.
  const structs = reflectStructs(code.replace(/\bbool\b/g, 'u32'));
  const takesLargeStruct = ({ text }) => {
    const parameters = text.slice(0, text.indexOf('{')).matchAll(/:\s*(\w+)/g);
    return Array.from(parameters).some(([, type]) => structs[type]?.size >= 256);
  };
  return [...countInlined(entry, listFunctions(parseDeclarations(code)))]
    .filter(([callee, copies]) => copies >= 3 && takesLargeStruct(callee))
    .map(([{ name }]) => name);
}

/** What is wrong with one pipeline. It throws if naga cannot translate it at all. */
export function faultsOf(pipeline) {
  const { entry, constants, code } = pipeline;
  const [msl, hlsl] = translate(specialised(pipeline), (module, info) => [
    writeMsl(module, info, { langVersion: [2, 3] }),
    writeHlsl(module, info, { shaderModel: '5_1' }),
    glslOf(entry)(module, info),
  ]);
  return [
    ...narrowedBools(msl),
    ...dynamicStores(hlsl),
    ...(/\bswitch\b/.test(code) ? ['it has a switch, which FXC miscompiles in a loop'] : []),
    ...Object.keys(constants)
      .filter((name) => !overridesUsedBy(pipeline).has(name))
      .map((name) => `it is given ${name}, which it does not use`),
  ];
}
