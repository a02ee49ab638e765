// An ESLint rule: a folder imports only from the folders that its options allow.
import { dirname, join, resolve, sep } from 'node:path';

const ROOT = resolve(import.meta.dirname, '../..');

/** @type {(path: string, folder: string) => boolean} */
const isInside = (path, folder) => path.startsWith(join(ROOT, folder, sep));

/** @type {import('eslint').Rule.RuleModule} */
export const layers = {
  meta: { schema: [{ type: 'object' }] },
  create({ filename, options, report }) {
    const [importsByFolder] = options;
    // A subfolder is listed after its parent, so the last match is the closest.
    const folder = Object.keys(importsByFolder).findLast((name) => isInside(filename, name));
    if (!folder) return {};
    const allowed = [folder, ...importsByFolder[folder]];

    /** @param {any} node An import, or an export that may have a source. */
    function check({ source }) {
      const isRelative = source?.value?.startsWith('.');
      if (!isRelative) return;
      const target = resolve(dirname(filename), source.value);
      // Any folder may read the package's version.
      if (target === join(ROOT, 'package.json')) return;
      if ([...allowed, 'node_modules'].some((name) => isInside(target, name))) return;
      report({ node: source, message: `${folder} may import only from: ${allowed.join(', ')}.` });
    }

    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
