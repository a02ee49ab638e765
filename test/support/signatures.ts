import ts from 'typescript';

/** The number of parameters of each function and method in an API report, by a name such as `Job.read`. */
export function aritiesOf(report) {
  const code = Array.from(report.matchAll(/^```ts\n([^]*?)^```/gm), ([, block]) => block).join('\n');
  const arities = {};
  const visit = (node, path) => {
    const named = node.name?.text ? [...path, node.name.text] : path;
    if (node.parameters) arities[named.join('.')] = node.parameters.length;
    ts.forEachChild(node, (child) => visit(child, named));
  };
  visit(ts.createSourceFile('report.d.ts', code, ts.ScriptTarget.Latest), []);
  return arities;
}
