// Gathers what the reference says of each export and each method, and finds what its comments leave out.
import ts from 'typescript';
import { type Declaration, type Export, readDocComment } from './exports.ts';
import {
  type Callable,
  findInlineFields,
  printName,
  printSignature,
  printType,
  printTypeParameters,
} from './types.ts';

/** A parameter, a field or a result. */
export interface Row {
  name: string;
  type: string;
  description: string;
  /** The fields that are written inside its type, and have comments of their own. */
  fields: Row[];
  /** The names of those that have none. The description must name them. */
  bareFields: string[];
}

/** An export, or a method of one. */
export interface Topic {
  name: string;
  summary: string;
  /** Its declaration, as one line of TypeScript. It is empty where the table of fields says it all. */
  code: string;
  parameters: Row[];
  returns?: Row;
  fields: Row[];
  examples: string[];
  methods: Topic[];
  /** The file that declares it. */
  file: ts.SourceFile;
}

type Field = ts.PropertySignature | ts.PropertyDeclaration;

function buildRow(name: string, type: ts.TypeNode, description: string): Row {
  const inline = findInlineFields(type);
  const commented = inline.filter((field) => readDocComment(field).summary);
  const bare = inline.filter((field) => !commented.includes(field));
  return {
    name,
    type: printType(type, commented),
    description,
    fields: commented.map(buildFieldRow),
    bareFields: bare.map((field) => field.name.getText()),
  };
}

/** A constant has its value in place of a type. */
function buildConstantRow(node: ts.PropertyAssignment | ts.PropertyDeclaration): Row {
  const description = readDocComment(node).summary;
  return {
    name: node.name.getText(),
    type: node.initializer!.getText(),
    description,
    fields: [],
    bareFields: [],
  };
}

function buildFieldRow(field: Field): Row {
  if (!field.type) return buildConstantRow(field as ts.PropertyDeclaration);
  return buildRow(printName(field), field.type, readDocComment(field).summary);
}

function startTopic(name: string, node: ts.Node): Topic {
  const { summary, examples } = readDocComment(node);
  const file = node.getSourceFile();
  return { name, summary, code: '', parameters: [], fields: [], examples, methods: [], file };
}

/** `head` is what comes before the signature in the code, such as 'function lookAt'. */
function buildCallTopic(name: string, head: string, callable: Callable): Topic {
  const { params, returns } = readDocComment(callable);
  const passed = callable.parameters.filter((parameter) => parameter.name.getText() !== 'this');
  return {
    ...startTopic(name, callable),
    code: head + printSignature(callable),
    parameters: passed.map((each) =>
      buildRow(printName(each), each.type!, params.get(each.name.getText()) ?? ''),
    ),
    returns: callable.type && buildRow('result', callable.type, returns),
  };
}

/** Finds the fields that an interface gets by `extends Base`, or by `extends Pick<Base, 'a' | 'b'>`. */
function findBaseFields(base: ts.ExpressionWithTypeArguments, all: Export[]): Field[] {
  const isPick = base.expression.getText() === 'Pick';
  const baseName = (isPick ? base.typeArguments![0] : base.expression).getText();
  const declaration = all.find(({ name }) => name === baseName)?.declaration;
  if (!declaration || !ts.isInterfaceDeclaration(declaration)) {
    throw new Error(
      `The reference cannot list the fields of ${base.getText()}. Extend an exported interface.`,
    );
  }
  const fields = findFields(declaration, all);
  if (!isPick) return fields;
  const keys = base.typeArguments![1].getText();
  return fields.filter((field) => keys.includes(`'${field.name.getText()}'`));
}

/** Finds an interface's fields, with those that it inherits first. */
function findFields(declaration: ts.InterfaceDeclaration, all: Export[]): Field[] {
  const own = declaration.members.filter(ts.isPropertySignature);
  const ownNames = own.map((field) => field.name.getText());
  const bases = declaration.heritageClauses?.[0].types ?? [];
  const inherited = bases.flatMap((base) => findBaseFields(base, all));
  return [...inherited.filter((field) => !ownNames.includes(field.name.getText())), ...own];
}

function buildInterfaceTopic(name: string, declaration: ts.InterfaceDeclaration, all: Export[]): Topic {
  const methods = declaration.members.filter(ts.isMethodSignature).map((method) => {
    const methodName = method.name.getText();
    return buildCallTopic(`${name}.${methodName}`, methodName, method);
  });
  const fields = findFields(declaration, all).map(buildFieldRow);
  const typeParameters = printTypeParameters(declaration);
  const code = typeParameters && `interface ${name}${typeParameters}`;
  return { ...startTopic(name, declaration), code, fields, methods };
}

function buildClassTopic(name: string, declaration: ts.ClassDeclaration): Topic {
  const constructors = declaration.members.filter(ts.isConstructorDeclaration);
  return {
    ...startTopic(name, declaration),
    code: `class ${name} ${declaration.heritageClauses?.[0].getText() ?? ''}`,
    fields: declaration.members.filter(ts.isPropertyDeclaration).map(buildFieldRow),
    methods: constructors.map((each) => buildCallTopic(`new ${name}`, 'constructor', each)),
  };
}

/** A variable either has a type, or is an object of constants `as const`. */
function buildVariableTopic(name: string, declaration: ts.VariableDeclaration): Topic {
  const topic = startTopic(name, declaration);
  if (declaration.type) return { ...topic, code: `const ${name}: ${printType(declaration.type)}` };
  const { properties } = (declaration.initializer as ts.AsExpression)
    .expression as ts.ObjectLiteralExpression;
  return { ...topic, fields: properties.filter(ts.isPropertyAssignment).map(buildConstantRow) };
}

function buildTopic(name: string, declaration: Declaration, all: Export[]): Topic {
  if (ts.isFunctionDeclaration(declaration)) return buildCallTopic(name, `function ${name}`, declaration);
  if (ts.isInterfaceDeclaration(declaration)) return buildInterfaceTopic(name, declaration, all);
  if (ts.isClassDeclaration(declaration)) return buildClassTopic(name, declaration);
  if (ts.isVariableDeclaration(declaration)) return buildVariableTopic(name, declaration);
  return {
    ...startTopic(name, declaration),
    code: `type ${name}${printTypeParameters(declaration)} = ${printType(declaration.type)}`,
    fields: findInlineFields(declaration.type).map(buildFieldRow),
  };
}

export function buildTopics(exports: Export[]): Topic[] {
  return exports.map(({ name, declaration }) => buildTopic(name, declaration, exports));
}

export function withMethods(topics: Topic[]): Topic[] {
  return topics.flatMap((topic) => [topic, ...topic.methods]);
}

function findUndescribedFields({ description, fields, bareFields }: Row, path: string): string[] {
  const unnamed = bareFields.filter((name) => !description.includes(`\`${name}\``));
  return [...unnamed.map((name) => `${path}.${name}`), ...findUndescribedRows(fields, path)];
}

function findUndescribedRows(rows: Row[], parentPath: string): string[] {
  return rows.flatMap((row) => {
    const path = `${parentPath}.${row.name.replace(/\W/g, '')}`;
    const inFields = findUndescribedFields(row, path);
    return row.description ? inFields : [path, ...inFields];
  });
}

/** Lists each export, method, parameter and field that has no description, by a path such as 'lookAt.eye'. */
export function findUndescribed(topics: Topic[]): string[] {
  return withMethods(topics).flatMap(({ name, summary, parameters, returns, fields }) => [
    ...(summary ? [] : [name]),
    ...findUndescribedRows([...parameters, ...fields], name),
    ...(returns ? findUndescribedFields(returns, `${name}()`) : []),
  ]);
}
