import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noCycle } from './eslint.cycles.mjs';

/** The folders of `src/` that each one may import. docs/architecture.md explains the layers. */
const LAYERS = {
  text: [],
  backends: [],
  policy: ['text'],
  terminal: ['text', 'backends'],
  sandbox: ['text', 'backends', 'terminal'],
  picture: ['terminal'],
  tools: ['text', 'backends', 'terminal', 'policy', 'sandbox', 'picture'],
  host: ['text', 'backends', 'terminal', 'policy', 'tools'],
  clients: ['text'],
  web: ['text', 'host', 'tools'],
  headless: ['text', 'backends', 'terminal', 'tools', 'web'],
  vscode: ['text', 'host', 'tools', 'clients', 'web'],
  cli: ['text', 'host', 'tools', 'clients', 'web', 'headless'],
};

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const forbidden = Object.keys(LAYERS).filter((other) => other !== layer && !allowed.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${forbidden.join('|')})(/|$)`, message: `${layer}/ may not import this layer.` },
    { regex: '^(\\.\\./)+terminal/', message: 'terminal/ has one entrance. Import from its index.' },
  ];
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
    plugins: { project: { rules: { 'no-cycle': noCycle } } },
    rules: { 'project/no-cycle': 'error' },
  },
  layerRules,
  {
    files: ['src/terminal/**/*.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Literal[value=/pty_/], TemplateElement[value.raw=/pty_/]',
          message:
            'terminal/ names no tool. Throw a TerminalError, and give its next step in tools/result/nextSteps.ts.',
        },
      ],
    },
  },
);
