// A Vite plugin that imports a .wgsl file as a `Shader`: its code, and what reflection reads from it. Binding numbers,
// struct offsets and workgroup sizes are therefore written once, in WGSL.
//
//   file.wgsl             the `Shader`
//   file.wgsl?text        that file's own code, compacted; a `Shader` imports this for each file that it includes
//   file.wgsl?structs     the layouts of the structs that it declares, which a `Shader` imports too
//   file.wgsl?namespaced  readable code for clipspace/wgsl
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Plugin } from 'vite';
import { parseDeclarations } from '../../src/capture/source.ts';
import { ROOT } from '../lib/project.ts';
import { namespaced } from './namespace.ts';
import { reflect, reflectStructs } from './reflect.ts';
import { createNameShortener } from './short-names.ts';

const LIBRARY_SHADERS = join(ROOT, 'shaders');

function read(path: string): string {
  return readFileSync(path, 'utf8');
}

/** Lists a file and all that its `// #include "name"` lines reach, each once, with the included first. */
function withIncludes(path: string, found: string[] = []): string[] {
  for (const [, name] of read(path).matchAll(/^\/\/ #include "(.+)"/gm)) {
    withIncludes(resolve(dirname(path), name), found);
  }
  if (!found.includes(path)) found.push(path);
  return found;
}

function withoutComments(code: string): string {
  return code.replace(/\/\/.*/g, '');
}

function readLibraryShaders(): string {
  const names = readdirSync(LIBRARY_SHADERS, { recursive: true, encoding: 'utf8' });
  const paths = names.filter((name) => name.endsWith('.wgsl')).map((name) => join(LIBRARY_SHADERS, name));
  return withoutComments(paths.sort().map(read).join('\n'));
}

/** Drops comments, and every space but those that keep two words or two operators apart. */
function compact(code: string): string {
  const oneLine = withoutComments(code).replace(/\s+/g, ' ').trim();
  return oneLine.replace(/ /g, (space, at) => {
    const neighbours = oneLine[at - 1] + oneLine[at + 1];
    return /\w\w|[-+<>=&|*/]{2}/.test(neighbours) ? space : '';
  });
}

function exportString(text: string): string {
  return `export default ${JSON.stringify(text)};`;
}

function exportStructs(code: string): string {
  const layouts = Object.entries(reflectStructs(code));
  return layouts.map(([name, layout]) => `export const ${name} = ${JSON.stringify(layout)};`).join('\n');
}

/** A file's text and its structs are modules of their own, so a bundle holds them once however many kernels include it. */
function exportShader(path: string, files: string[], code: string): string {
  const { structNames, entries } = reflect(code);
  const imports = files.flatMap((file, i) => {
    const declared = parseDeclarations(read(file)).map(({ name }) => name);
    const structs = declared.filter((name) => structNames.includes(name));
    const importText = `import part${i} from ${JSON.stringify(`${file}?text`)};`;
    const importStructs = `import { ${structs.join(', ')} } from ${JSON.stringify(`${file}?structs`)};`;
    return structs.length > 0 ? [importText, importStructs] : [importText];
  });
  const parts = files.map((_, i) => `part${i}`);
  return `${imports.join('\n')}
export default {
  parts: [${parts.join(', ')}],
  name: ${JSON.stringify(basename(path, '.wgsl'))},
  structs: { ${structNames.join(', ')} },
  entries: ${JSON.stringify(entries)},
};`;
}

export function wgsl(): Plugin {
  let shortenNames: ((code: string) => string) | undefined;
  return {
    name: 'clipspace:wgsl',
    configResolved({ command }) {
      // A development server keeps the names, since it reloads one file at a time.
      if (command === 'build') shortenNames = createNameShortener(readLibraryShaders());
    },
    load(id) {
      const [path, query] = id.split('?');
      if (!path.endsWith('.wgsl') || query === 'raw') return;
      if (query?.includes('text')) {
        this.addWatchFile(path);
        const text = compact(read(path));
        const isLibrary = resolve(path).startsWith(LIBRARY_SHADERS);
        return exportString(shortenNames && isLibrary ? shortenNames(text) : text);
      }

      const files = withIncludes(path);
      for (const file of files) this.addWatchFile(file);
      const code = files.map(read).join('\n');
      if (query?.includes('structs')) return exportStructs(code);
      if (query?.includes('namespaced')) return exportString(namespaced(code, 'project'));
      return exportShader(path, files, code);
    },
  };
}
