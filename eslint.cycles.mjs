/** A lint rule against import cycles. The usual plugin passes over `import type`, which tangles a design just as well. */
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import ts from 'typescript';

const imports = new Map();

function resolveImport(from, specifier) {
  const path = resolve(dirname(from), specifier);
  return specifier.startsWith('.') ? [`${path}.ts`, `${path}/index.ts`].find(existsSync) : undefined;
}

function importsOf(file) {
  if (!imports.has(file)) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
    imports.set(file, importedFiles.map(({ fileName }) => resolveImport(file, fileName)).filter(Boolean));
  }
  return imports.get(file);
}

/** The shortest chain of imports from one file to another, if there is one. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, way] of chains) {
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...way, next]);
  }
  return chains.get(to);
}

export const noCycle = {
  create(context) {
    function check({ source }) {
      const target = source && resolveImport(context.filename, source.value);
      const names = target && chain(target, context.filename)?.map((file) => basename(file));
      if (names) context.report({ node: source, message: `This import is in a cycle: ${names.join(' → ')}.` });
    }
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
