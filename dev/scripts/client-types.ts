import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

// Writes the declarations of `homebridge-hearth/client`. As `tsc` emits them they would import zod, Homebridge and
// Node's types, which a user's project may lack, so the types of `src/client/types.ts` are written out in full.

const SOURCE = path.resolve('src');
const ENTRY = path.join(SOURCE, 'client/index.ts');
const SHARED_TYPES = path.join(SOURCE, 'client/types.ts');

const { config } = ts.readConfigFile('tsconfig.types.json', (file) => ts.sys.readFile(file)) as { config: unknown };
const program = ts.createProgram([ENTRY], ts.parseJsonConfigFileContent(config, ts.sys, process.cwd()).options);
const checker = program.getTypeChecker();

/** The types that get a declaration of their own. It grows while it is being written out. */
const names = new Map<ts.Type, string>();

function reference(type: ts.Type): string {
  const symbol = type.aliasSymbol ?? (type.isClassOrInterface() ? type.symbol : undefined);
  const ours = symbol?.declarations?.some((node) => path.resolve(node.getSourceFile().fileName).startsWith(SOURCE));
  if (symbol && ours && !type.aliasTypeArguments && !names.has(type)) {
    names.set(type, [...names.values()].includes(symbol.name) ? `${symbol.name}${names.size}` : symbol.name);
  }
  return names.get(type) ?? spellOut(type);
}

function spellOut(type: ts.Type): string {
  if (type.isUnion()) return [...new Set(type.types.map(reference))].join(' | ').replace('false | true', 'boolean');
  if (type.isIntersection()) return type.types.map((part) => `(${reference(part)})`).join(' & ');
  if (!(type.flags & ts.TypeFlags.Object)) return checker.typeToString(type);
  if (checker.isArrayType(type) || checker.isTupleType(type)) return spellOutList(type as ts.TypeReference);
  if (type.getCallSignatures().length > 0) throw new Error(`${checker.typeToString(type)} cannot be sent as JSON.`);
  const fields = checker.getPropertiesOfType(type).map((field) => {
    const comment = ts.displayPartsToString(field.getDocumentationComment(checker));
    const key = JSON.stringify(field.name) + (field.flags & ts.SymbolFlags.Optional ? '?' : '');
    return `${comment && `/** ${comment} */\n`}${key}: ${reference(checker.getTypeOfSymbol(field))};`;
  });
  const indexes = checker
    .getIndexInfosOfType(type)
    .map((index) => `[key: ${reference(index.keyType)}]: ${reference(index.type)};`);
  return `{\n${[...fields, ...indexes].join('\n')}\n}`;
}

function spellOutList(type: ts.TypeReference): string {
  const items = checker.getTypeArguments(type).map((item) => `(${reference(item)})`);
  if (checker.isArrayType(type)) return `${type.symbol.name === 'ReadonlyArray' ? 'readonly ' : ''}${items.join()}[]`;
  const { elementFlags, readonly } = type.target as ts.TupleType;
  const elements = items.map((item, index) => {
    if (elementFlags[index] === ts.ElementFlags.Rest) return `...${item}[]`;
    return elementFlags[index] === ts.ElementFlags.Optional ? `${item}?` : item;
  });
  return `${readonly ? 'readonly ' : ''}[${elements.join(', ')}]`;
}

function spellOutExports(source: ts.SourceFile): string {
  const module = checker.getSymbolAtLocation(source);
  for (const symbol of module ? checker.getExportsOfModule(module) : []) {
    names.set(checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(symbol)), symbol.name);
  }
  let text = '';
  for (const [type, name] of names) text += `export type ${name} = ${spellOut(type)};\n`;
  return ts.createPrinter().printFile(ts.createSourceFile('types.d.ts', text, ts.ScriptTarget.Latest));
}

function declarationsOf(file: string): string {
  const source = program.getSourceFile(file);
  if (!source) throw new Error(`${file} is not part of the client.`);
  if (file === SHARED_TYPES) return spellOutExports(source);
  let text = '';
  program.emit(source, (_name, emitted) => (text = emitted), undefined, true);
  return text;
}

const files = new Set([ENTRY]);
for (const file of files) {
  const text = declarationsOf(file);
  for (const { fileName } of ts.preProcessFile(text).importedFiles) {
    if (!fileName.startsWith('.')) {
      throw new Error(`The declarations of ${file} need ${fileName}, which users may lack.`);
    }
    files.add(path.resolve(path.dirname(file), fileName));
  }
  const target = path.join('dist/types', path.relative(SOURCE, file)).replace(/\.ts$/, '.d.ts');
  mkdirSync(path.dirname(target), { recursive: true });
  writeFileSync(target, text);
}
