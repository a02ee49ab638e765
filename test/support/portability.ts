// What Metal, Direct3D and OpenGL ES would refuse, found in naga's translations. No machine is needed that runs them.
import { WgslReflect } from 'wgsl_reflect/wgsl_reflect.module.js';
import { withoutBodies } from '../../scripts/vite/reflect.ts';
import { parseDeclarations } from '../../src/capture/source.ts';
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
