import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The folders of `src/` that each one may import. docs/architecture.md explains the layers. */
const LAYERS = {
  text: [],
  backends: [],
  policy: ['text'],
  terminal: ['text', 'backends'],
  tools: ['text', 'backends', 'terminal', 'policy'],
  host: ['text', 'backends', 'terminal', 'policy', 'tools'],
  vscode: ['text', 'host', 'tools'],
  cli: ['text', 'host', 'tools'],
};

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const forbidden = Object.keys(LAYERS).filter((other) => other !== layer && !allowed.includes(other));
  const patterns = [{ regex: `^(\\.\\./)+(${forbidden.join('|')})/`, message: `${layer}/ may not import this layer.` }];
  const paths = layer === 'vscode' ? [] : ['vscode'];
  return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { paths, patterns }] } };
});

export default defineConfig(
  { ignores: ['dist', 'test-results'] },
  js.configs.recommended,
  // Control characters are this project's subject.
  {
    languageOptions: { globals: globals.node },
    rules: { 'no-control-regex': 'off', eqeqeq: 'error', curly: ['error', 'multi-line'] },
  },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  layerRules,
);
