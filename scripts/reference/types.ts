// Prints types and signatures as the source has them, and finds the fields that are written inside a type.
import ts from 'typescript';

export type Callable = ts.FunctionDeclaration | ts.MethodSignature | ts.ConstructorDeclaration;

/** Whether a field is only there to steer the compiler, and never has a value. */
function isPhantom({ name, type }: ts.PropertySignature): boolean {
  const { NeverKeyword, UndefinedKeyword } = ts.SyntaxKind;
  return name.getText() === '__kind' || type?.kind === NeverKeyword || type?.kind === UndefinedKeyword;
}

function listRealFields(literal: ts.TypeLiteralNode): ts.PropertySignature[] {
  return literal.members.filter(ts.isPropertySignature).filter((field) => !isPhantom(field));
}

/** Finds the fields of the object literals that a type is, or is a union, an array or a promise of. */
export function findInlineFields(type: ts.TypeNode | undefined): ts.PropertySignature[] {
  if (!type) return [];
  if (ts.isTypeLiteralNode(type)) return listRealFields(type);
  if (ts.isUnionTypeNode(type) || ts.isIntersectionTypeNode(type)) {
    return type.types.flatMap(findInlineFields);
  }
  if (ts.isParenthesizedTypeNode(type) || ts.isTypeOperatorNode(type)) return findInlineFields(type.type);
  if (ts.isArrayTypeNode(type)) return findInlineFields(type.elementType);
  const isPromise = ts.isTypeReferenceNode(type) && type.typeName.getText() === 'Promise';
  return isPromise ? findInlineFields(type.typeArguments![0]) : [];
}

function printOnOneLine(node: ts.Node): string {
  const printer = ts.createPrinter({ removeComments: true });
  const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  return text.replace(/\s+/g, ' ').replaceAll('; }', ' }');
}

/** A field's or a parameter's name, with a question mark if it may be left out. */
export function printName(
  node: ts.PropertySignature | ts.PropertyDeclaration | ts.ParameterDeclaration,
): string {
  const dots = ts.isParameter(node) && node.dotDotDotToken ? '...' : '';
  const hasDefault = ts.isParameter(node) && node.initializer;
  const mark = node.questionToken || hasDefault ? '?' : '';
  return `${dots}${node.name.getText()}${mark}`;
}

/** Prints a type without its phantom fields. Those in `nameOnly` are printed without their types. */
export function printType(type: ts.TypeNode, nameOnly: ts.Node[] = []): string {
  const print = (part: ts.TypeNode): string => printType(part, nameOnly);
  if (ts.isTypeLiteralNode(type)) {
    const fields = listRealFields(type);
    if (fields.every((field) => nameOnly.includes(field))) return `{ ${fields.map(printName).join(', ')} }`;
    return `{ ${fields.map((field) => `${printName(field)}: ${print(field.type!)}`).join('; ')} }`;
  }
  if (ts.isIntersectionTypeNode(type)) {
    const parts = type.types.filter((part) => !ts.isTypeLiteralNode(part) || listRealFields(part).length > 0);
    return parts.map(print).join(' & ');
  }
  if (ts.isParenthesizedTypeNode(type)) {
    const inner = print(type.type);
    return inner.includes(' ') ? `(${inner})` : inner;
  }
  if (ts.isUnionTypeNode(type)) return type.types.map(print).join(' | ');
  if (ts.isTupleTypeNode(type)) return `[${type.elements.map(printOnOneLine).join(', ')}]`;
  if (ts.isArrayTypeNode(type)) return `${print(type.elementType)}[]`;
  if (ts.isTypeOperatorNode(type)) return `${ts.tokenToString(type.operator)} ${print(type.type)}`;
  if (ts.isTypeReferenceNode(type) && type.typeArguments) {
    return `${type.typeName.getText()}<${type.typeArguments.map(print).join(', ')}>`;
  }
  return printOnOneLine(type);
}

export function printTypeParameters({ typeParameters }: ts.DeclarationWithTypeParameterChildren): string {
  return typeParameters ? `<${typeParameters.map(printOnOneLine).join(', ')}>` : '';
}

/** Prints all of a signature that follows its name. */
export function printSignature(callable: Callable): string {
  const parameters = callable.parameters.map((each) => `${printName(each)}: ${printType(each.type!)}`);
  const returned = callable.type ? `: ${printType(callable.type)}` : '';
  return `${printTypeParameters(callable)}(${parameters.join(', ')})${returned}`;
}
