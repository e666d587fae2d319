import { readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { type Facts, leaves, merge, pack } from './facts.ts';

// Prints what the checkout in the first argument declares: its exports, and the types of its methods.

const [root = '.'] = process.argv.slice(2);
const CONTROL_API = path.join(root, 'src/control/api/index.ts');
const PAGE_API = path.join(root, 'homebridge-ui/relay/page-api.ts');

const manifest = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8')) as {
  bin: Record<string, string>;
  exports: Record<string, string | { types: string; default: string }>;
};
const sourceOf = (types: string): string => path.join(root, types.replace('dist/types', 'src').replace('.d.ts', '.ts'));
const typed = Object.values(manifest.exports).flatMap((entry) => (typeof entry === 'string' ? [] : [entry.types]));
const program = ts.createProgram([CONTROL_API, PAGE_API, ...typed.map(sourceOf)], {
  strict: true,
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts'],
  types: ['node'],
  typeRoots: [path.join(root, 'node_modules/@types')],
});
const checker = program.getTypeChecker();

function exportsOf(file: string): ts.Symbol[] {
  const source = program.getSourceFile(file);
  const module = source && checker.getSymbolAtLocation(source);
  if (!module) throw new Error(`${file} is not a module.`);
  return checker.getExportsOfModule(module);
}

const isOptional = ({ flags }: ts.Symbol): boolean => (flags & ts.SymbolFlags.Optional) !== 0;

function isPublic({ valueDeclaration, name }: ts.Symbol): boolean {
  const modifiers = valueDeclaration ? ts.getCombinedModifierFlags(valueDeclaration) : 0;
  return !(modifiers & ts.ModifierFlags.NonPublicAccessibilityModifier) && !/^(#|__@|prototype$)/.test(name);
}

function libraryName(type: ts.Type): string | undefined {
  const symbol = type.getSymbol();
  const file = symbol?.declarations?.[0]?.getSourceFile();
  const isForeign = file && (program.isSourceFileFromExternalLibrary(file) || program.isSourceFileDefaultLibrary(file));
  return isForeign && symbol && symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class)
    ? symbol.name
    : undefined;
}

const known = { given: new Map<ts.Type, Facts>(), returned: new Map<ts.Type, Facts>() };
/** What a caller gives must not come to need more keys. */
type Direction = keyof typeof known;

function factsOf(type: ts.Type, direction: Direction): Facts {
  const earlier = known[direction].get(type);
  if (earlier) return earlier;
  // A type may contain itself.
  known[direction].set(type, {});
  const facts = describe(type, direction);
  known[direction].set(type, facts);
  return facts;
}

function describe(type: ts.Type, direction: Direction): Facts {
  const inner = (each: ts.Type): Facts => factsOf(each, direction);
  if (type.flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Never)) return {};
  if (type.flags & ts.TypeFlags.BooleanLike) return leaves(['boolean']);
  if (type.isUnion()) return merge(type.types.map(inner));
  if (type.isStringLiteral() || type.isNumberLiteral()) return leaves([`=${type.value}`]);
  if (type.flags & ts.TypeFlags.Instantiable) return leaves(['generic']);
  if (!(type.flags & ts.TypeFlags.StructuredType)) return leaves([checker.typeToString(type)]);
  if (checker.isArrayType(type) || checker.isTupleType(type)) {
    return { '[]': merge(checker.getTypeArguments(type as ts.TypeReference).map(inner)) };
  }
  const name = libraryName(type);
  if (name !== undefined) return leaves([name]);
  const keys = checker.getPropertiesOfType(type).filter(isPublic);
  const needed = keys.filter((key) => !isOptional(key)).map((key) => key.name);
  const indexed = type.getStringIndexType();
  return merge([
    leaves(direction === 'given' && keys.length > 0 ? [`needs:${needed.join()}`] : []),
    ...keys.map((key) => ({ [`.${key.name}`]: inner(checker.getTypeOfSymbol(key)) })),
    indexed && !(indexed.flags & ts.TypeFlags.Never) ? { '[key]': inner(indexed) } : {},
    ...type.getCallSignatures().map((signature) => ({ '()': signatureFacts(signature) })),
    ...type.getConstructSignatures().map((signature) => ({ new: signatureFacts(signature) })),
  ]);
}

function signatureFacts(signature: ts.Signature): Facts {
  const needed = signature.parameters.flatMap(({ valueDeclaration: declaration }, index) =>
    declaration && ts.isParameter(declaration) && !checker.isOptionalParameter(declaration) ? [index + 1] : [],
  );
  return merge([
    leaves([`needs:${needed.join()}`]),
    ...signature.parameters.map((parameter, index) => ({
      [`argument ${index + 1}`]: factsOf(checker.getTypeOfSymbol(parameter), 'given'),
    })),
    { returns: factsOf(signature.getReturnType(), 'returned') },
  ]);
}

function methodsOf(file: string, name: string): Facts {
  const api = exportsOf(file).find((symbol) => symbol.name === name);
  if (!api) throw new Error(`${file} does not export ${name}.`);
  const partsOf = (method: ts.Symbol): Facts[] =>
    checker.getPropertiesOfType(checker.getTypeOfSymbol(method)).map((part) => ({
      [part.name]: factsOf(checker.getTypeOfSymbol(part), part.name === 'params' ? 'given' : 'returned'),
    }));
  const methods = checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(api));
  return merge(methods.map((method) => ({ [method.name]: merge(partsOf(method)) })));
}

function declarationFacts(exported: ts.Symbol): Facts {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const isValue = symbol.flags & ts.SymbolFlags.Value;
  const type = isValue ? checker.getTypeOfSymbol(symbol) : checker.getDeclaredTypeOfSymbol(symbol);
  return { [exported.name]: factsOf(type, 'returned') };
}

const exported = leaves(Object.keys(manifest.bin).map((name) => `bin ${name}`));
for (const [name, entry] of Object.entries(manifest.exports)) {
  const file = path.join(root, typeof entry === 'string' ? entry : entry.default);
  exported[name] = {
    ...(file.endsWith('.js') && { values: leaves(Object.keys((await import(file)) as object)) }),
    ...(typeof entry !== 'string' && { types: merge(exportsOf(sourceOf(entry.types)).map(declarationFacts)) }),
  };
}
const methods = { ...methodsOf(CONTROL_API, 'ControlApi'), ...methodsOf(PAGE_API, 'PageApi') };
console.log(JSON.stringify(pack({ exports: exported, methods })));
