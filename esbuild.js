/** Builds dist/, which runs with nothing else installed. With --manifest it updates package.json from the code instead. */
const { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { basename, dirname, join, relative, resolve, sep } = require('node:path');
const { compileFunction } = require('node:vm');
const { build } = require('esbuild');

process.chdir(__dirname);

const SERIAL = '@serialport/bindings-cpp';

/** It would be two thirds of the extension's bundle, which is read at every start of the editor. */
const RPC = 'vscode-jsonrpc/node';

/** ws uses these if they are installed, and does without. */
const WS_ADDONS = ['bufferutil', 'utf-8-validate'];

const SANDBOX_RUNTIME = 'node_modules/@anthropic-ai/sandbox-runtime';

/** Packages that load files from beside themselves, and which of their files ship. */
const UNBUNDLED = {
  'node-pty': /^(package\.json|lib\/.*(?<!\.test)\.js|prebuilds\/.*(?<!\.pdb))$/,
  '@vscode/tree-sitter-wasm': /^(package\.json|wasm\/tree-sitter(\.js|(-bash|-powershell)?\.wasm))$/,
  [SERIAL]: /^(package\.json|prebuilds\/(darwin|linux|win32)-(x64|arm64).*)$/,
};

/** What the thread that draws pictures reads from beside itself. */
const PICTURE_FILES = {
  '@resvg/resvg-wasm': ['index_bg.wasm'],
  'dejavu-fonts-ttf': ['ttf/DejaVuSansMono.ttf', 'ttf/DejaVuSansMono-Bold.ttf'],
  '@fontsource/unifont': ['files/unifont-latin-400-normal.woff2'],
  '@fontsource/noto-emoji': ['files/noto-emoji-emoji-400-normal.woff2'],
};

/** Lets a shell script be imported as its text, with the line feeds that a Windows checkout may have changed. */
const rawText = {
  name: 'raw-text',
  setup(bundler) {
    bundler.onResolve({ filter: /\?raw$/ }, ({ path, resolveDir }) => ({
      path: relative(__dirname, resolve(resolveDir, path.replace('?raw', ''))),
      namespace: 'raw',
    }));
    bundler.onLoad({ filter: /./, namespace: 'raw' }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll('\r\n', '\n'),
      loader: 'text',
    }));
  },
};

/** For each `import * as vscode`, esbuild would copy the API's hundreds of members at activation. This does it once. */
const sharedVscode = {
  name: 'shared-vscode',
  setup(bundler) {
    bundler.onResolve({ filter: /^vscode$/ }, ({ path, namespace }) =>
      namespace === 'shared' ? { path, external: true } : { path, namespace: 'shared' },
    );
    bundler.onLoad({ filter: /./, namespace: 'shared' }, () => ({ contents: "export * from 'vscode';" }));
  },
};

/** Runs a `*.built.ts` module during the build, and bundles the JSON of its default export in place of its code. */
const builtValues = {
  name: 'built-values',
  setup(bundler) {
    bundler.onLoad({ filter: /\.built\.ts$/ }, async ({ path }) => {
      const { outputFiles } = await bundle({ entryPoints: [path], write: false, plugins: [rawText] });
      const module = { exports: {} };
      compileFunction(outputFiles[0].text, ['module', 'require'])(module, require);
      return { contents: `export default ${JSON.stringify(module.exports.default)}` };
    });
  },
};

/** These bring large libraries, and are bundled apart so that Node does not parse them at every start. */
const LAZY_PARTS = [
  'src/cli/standalone.ts',
  'src/cli/options.ts',
  'src/sandbox/network/proxy.ts',
  'src/tools/sandbox/settingFields.ts',
  'src/headless/session.ts',
  'src/web/watchServer.ts',
];

const lazyParts = {
  name: 'lazy-parts',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ path, resolveDir, kind }) => {
      const isPart = LAZY_PARTS.some((part) => resolve(part) === resolve(resolveDir, `${path}.ts`));
      return isPart && /^(dynamic-import|require-call)$/.test(kind)
        ? { path: `./${basename(path)}.js`, external: true }
        : undefined;
    });
  },
};

const bundle = (options) =>
  build({
    ...{ bundle: true, platform: 'node', target: 'node20', format: 'cjs', metafile: true, logLevel: 'warning' },
    ...{ minifyWhitespace: true, minifySyntax: true, legalComments: 'none' },
    plugins: [rawText, sharedVscode, builtValues, lazyParts],
    // A real import() would not see the named exports of the CommonJS packages beside the bundles.
    supported: { 'dynamic-import': false },
    external: [RPC, ...Object.keys(UNBUNDLED), ...WS_ADDONS],
    ...options,
  });

async function buildDist() {
  rmSync('dist', { recursive: true, force: true });
  const results = await Promise.all([
    bundle({ entryPoints: { extension: 'src/vscode/extension.ts', host: 'src/host/main.ts' }, outdir: 'dist' }),
    bundle({ entryPoints: [...LAZY_PARTS, 'src/host/reaper.ts'], outdir: 'dist', entryNames: '[name]' }),
    bundle({ entryPoints: ['src/cli/main.ts'], outfile: 'dist/cli.js', banner: { js: '#!/usr/bin/env node' } }),
    bundle({
      entryPoints: ['src/sandbox/helper/main.ts'],
      outfile: 'dist/sandbox/helper.js',
      // The runtime would look beside itself for programs that the helper never asks it for.
      logOverride: { 'empty-import-meta': 'silent' },
    }),
    bundle({
      entryPoints: [require.resolve(SERIAL)],
      outfile: `dist/node_modules/${SERIAL}/dist/index.js`,
      external: [],
    }),
    bundle({
      entryPoints: ['src/picture/worker.ts'],
      outfile: 'dist/picture/worker.js',
      // The renderer would look for its WebAssembly by URL if it were not handed it.
      logOverride: { 'empty-import-meta': 'silent' },
    }),
    bundle({
      ...{ entryPoints: ['src/web/page/page.ts', 'src/web/page/page.css'], outdir: 'dist/page' },
      ...{ platform: 'browser', target: 'es2022', format: 'iife', minify: true },
    }),
    bundle({ entryPoints: [require.resolve(RPC)], outfile: `dist/node_modules/${RPC}.js`, external: [] }),
  ]);
  for (const [name, ships] of Object.entries(UNBUNDLED)) {
    const folder = join('node_modules', name);
    for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
      const file = relative(folder, join(entry.parentPath, entry.name));
      if (entry.isFile() && ships.test(file.replaceAll(sep, '/'))) {
        cpSync(join(folder, file), join('dist', folder, file));
      }
    }
  }
  for (const arch of ['x64', 'arm64']) {
    cpSync(`${SANDBOX_RUNTIME}/vendor/seccomp/${arch}/apply-seccomp`, `dist/sandbox/apply-seccomp-${arch}`);
  }
  for (const [name, files] of Object.entries(PICTURE_FILES)) {
    for (const file of files) cpSync(join('node_modules', name, file), join('dist/picture', basename(file)));
  }
  cpSync('src/web/page/page.html', 'dist/page/page.html');
  // npm does this only when it makes its link, which `npm link` keeps through later builds.
  chmodSync('dist/cli.js', 0o755);
  cpSync('src/vscode/api.d.ts', 'dist/api.d.ts');
  writeNotices(results.flatMap(({ metafile }) => Object.keys(metafile.inputs)));
}

/** The licences of the packages whose code is in dist/. */
function writeNotices(inputs) {
  const bundled = inputs.map((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]).filter(Boolean);
  const copied = Object.keys({ ...UNBUNDLED, ...PICTURE_FILES }).map((name) => `node_modules/${name}`);
  const folders = new Set([...bundled, ...copied]);
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license, repository } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    // xterm.js keeps one licence for all of its packages, and not each of them carries it.
    const file = [folder, join(dirname(folder), 'addon-unicode11')].filter(existsSync).flatMap((place) =>
      readdirSync(place)
        .filter((entry) => /^licen[cs]e/i.test(entry))
        .map((entry) => join(place, entry)),
    )[0];
    const terms = file ? readFileSync(file, 'utf8').trim() : `Source and licence: ${repository?.url ?? repository}`;
    return `${name} ${version} (${license})\n\n${terms}\n`;
  });
  writeFileSync('dist/THIRD_PARTY_NOTICES.txt', notices.join(`\n${'-'.repeat(80)}\n\n`));
}

async function updateManifest() {
  const outfile = resolve('node_modules/.cache/manifest.js');
  await bundle({ entryPoints: ['src/vscode/manifest.ts'], outfile });
  const manifest = require(outfile).withGeneratedParts(require('./package.json'));
  writeFileSync('package.json', `${JSON.stringify(manifest, undefined, 2)}\n`);
}

(process.argv.includes('--manifest') ? updateManifest() : buildDist()).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
