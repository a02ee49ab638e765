// The ESLint rules that keep one fact to a line.

/** @type {import('eslint').Rule.RuleModule} */
export const noPackedAssignment = {
  create({ sourceCode, report }) {
    /** @type {(array: any) => string} */
    const sortedItems = (array) =>
      array.elements
        .map((/** @type {any} */ item) => item && sourceCode.getText(item))
        .sort()
        .join();

    /** @type {(pattern: any, value: any) => void} */
    function check(pattern, value) {
      const uncast = value?.type === 'TSAsExpression' ? value.expression : value;
      if (pattern.type !== 'ArrayPattern' || uncast?.type !== 'ArrayExpression') return;
      const isSwap = sortedItems(pattern) === sortedItems(uncast);
      const isOneSpread = uncast.elements.length === 1 && uncast.elements[0].type === 'SpreadElement';
      if (!isSwap && !isOneSpread) {
        report({ node: pattern, message: 'Give each of these its own statement.' });
      }
    }

    return {
      VariableDeclarator: ({ id, init }) => check(id, init),
      AssignmentExpression: ({ left, right }) => check(left, right),
    };
  },
};

/** @type {import('eslint').Rule.RuleModule} */
export const prettierIgnoreForTables = {
  create({ sourceCode, report }) {
    /** @param {any} comment */
    function check(comment) {
      if (comment.value.trim() !== 'prettier-ignore') return;
      const nextLine = sourceCode.lines[comment.loc.end.line];
      const opensTable = /[[({]$/.test(nextLine.trimEnd());
      if (opensTable) return;
      report({
        loc: comment.loc,
        message: 'Keep prettier-ignore for a matrix or a table, with a line for each row.',
      });
    }

    return { Program: () => sourceCode.getAllComments().forEach(check) };
  },
};

/** Options for `no-restricted-syntax`. */
export const PACKED_SYNTAX = [
  {
    selector:
      'VariableDeclarator[id.type="ArrayPattern"] > CallExpression[callee.object.type="ArrayExpression"] > ArrowFunctionExpression[params.length=0]',
    message: 'Give each of these its own statement.',
  },
  {
    selector: ':not(ExpressionStatement, ForStatement, ArrowFunctionExpression) > AssignmentExpression',
    message: 'Assign in a statement of its own.',
  },
  {
    selector: 'ForStatement > VariableDeclaration.init[declarations.length>1]',
    message: 'A loop declares only its counter.',
  },
];
