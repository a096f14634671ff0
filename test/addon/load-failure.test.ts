import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'rolldown';
import { expect, test } from 'vitest';
import { runModule, runNode, workspace } from '../support/processes.ts';

const HERE = `${process.platform}-${process.arch}`;
const [BINARY] = readdirSync(`prebuilds/${HERE}`);
const binary = () => readFileSync(`prebuilds/${HERE}/${BINARY}`);
const FIT = `new Lasso().fitSync([[1], [2], [4]], [1, 2, 3])`;
const SHOW = `try { ${FIT}; console.log('fitted'); } catch (error) { console.log(error.code, error.message); }`;
// A sanitizer's build would be found by this variable, wherever the copy lies.
const env = { ...process.env, SPARSEPATH_PREBUILD: '' };

/** What a fit says in a copy of the package with these binaries, after running `before`. */
function fitInCopy(binaries, before = '') {
  const { pathOf } = workspace({});
  cpSync('package.json', pathOf('package.json'));
  cpSync('dist', pathOf('dist'), { recursive: true, filter: (path) => !path.endsWith('.d.ts') });
  symlinkSync(resolve('node_modules'), pathOf('node_modules'));
  for (const [platform, bytes] of Object.entries(binaries)) {
    mkdirSync(pathOf(`prebuilds/${platform}`), { recursive: true });
    writeFileSync(pathOf(`prebuilds/${platform}/${BINARY}`), bytes);
  }
  const source = `import { Lasso } from './dist/index.mjs'; ${before}; ${SHOW}`;
  const { stdout, stderr } = runModule(source, { cwd: pathOf('.'), env });
  expect(stderr).toBe('');
  return stdout;
}

test('an intact copy fits', () => {
  expect(fitInCopy({ [HERE]: binary() })).toBe('fitted\n');
});

test('a git install with --ignore-scripts, which leaves only committed files', () => {
  const { pathOf } = workspace({});
  const installed = (name) => pathOf(`node_modules/sparsepath/${name}`);
  for (const name of ['package.json', 'entry']) cpSync(name, installed(name), { recursive: true });
  const { bin } = JSON.parse(readFileSync('package.json', 'utf8'));
  const options = { cwd: pathOf('.') };
  for (const { status, stderr } of [
    runModule("import { Lasso } from 'sparsepath'", options),
    runNode(['--eval', "require('sparsepath')"], options),
    runNode([installed(bin.sparsepath), '--help'], options),
  ]) {
    expect(status).toBe(1);
    expect(stderr).toMatch(/rror: sparsepath has not been built.*without --ignore-scripts/);
  }
});

test('a core that was never compiled', () => {
  expect(fitInCopy({})).toMatch(/^ADDON_UNAVAILABLE .*not been compiled.*npm run build/);
});

test('no binary for this platform', () => {
  expect(fitInCopy({ 'aix-ppc64': '', 'linux-s390x': '' })).toContain(
    `built for aix-ppc64 and linux-s390x, not for ${HERE}: install sparsepath by its git URL`,
  );
});

test('a damaged binary', () => {
  expect(fitInCopy({ [HERE]: 'x'.repeat(4096) })).toMatch(/install the package again.*ELF header/);
});

test('a binary that needs a newer glibc than the system has', () => {
  const bytes = binary();
  bytes.write('GLIBC_9.17', bytes.indexOf('GLIBC_2.17\0'));
  const { glibcVersionRuntime } = process.report.getReport().header;
  expect(fitInCopy({ [HERE]: bytes })).toContain(
    `needs glibc 9.17 or later, and the system has ${glibcVersionRuntime}.`,
  );
});

test('musl, as Node reports it', () => {
  const pretend = `process.env.LIBC = 'musl';
    process.report.getReport = () => ({ header: {}, sharedObjects: ['/lib/ld-musl-x86_64.so.1'] })`;
  expect(fitInCopy({ [HERE]: binary() }, pretend)).toMatch(/uses musl.*image with glibc/);
});

test('too little address space', () => {
  // Set from within, so that Node has started and the core is all that lacks room.
  const limit = `import { execFileSync } from 'node:child_process';
    import { readFileSync } from 'node:fs';
    const { dlopen } = process;
    process.dlopen = (...args) => {
      const used = readFileSync('/proc/self/status', 'utf8').match(/VmSize:\\s+(\\d+)/)[1] * 1024;
      execFileSync('prlimit', ['--pid', String(process.pid), '--as=' + (used + 2 ** 22)]);
      return dlopen(...args);
    }`;
  expect(fitInCopy({ [HERE]: binary() }, limit)).toMatch(/limited to \d+ MiB.*ulimit -v/);
});

test('a refusal to map the binary, with no limit on the address space', () => {
  const refuse = `process.dlopen = (_, file) => {
    throw new Error(file + ': failed to map segment from shared object'); }`;
  expect(fitInCopy({ [HERE]: binary() }, refuse)).toContain('mounted noexec');
});

test.each(['cjs', 'esm'])(
  'a bundle in the format %s, until the advice is taken',
  async (format) => {
    const { pathOf } = workspace({ 'app.mjs': `import { Lasso } from 'sparsepath'; ${SHOW}` });
    mkdirSync(pathOf('node_modules'));
    symlinkSync(resolve('.'), pathOf('node_modules/sparsepath'));
    const file = pathOf(`out/server/app.${format === 'cjs' ? 'cjs' : 'mjs'}`);
    const bundled = async (external) => {
      const output = { file, format, codeSplitting: false };
      await build({
        input: pathOf('app.mjs'),
        platform: 'node',
        external,
        logLevel: 'silent',
        output,
      });
      return runNode([file], { cwd: pathOf('.'), env }).stdout;
    };
    expect(await bundled([])).toMatch(/^ADDON_UNAVAILABLE .*Mark "sparsepath" as external/);
    expect(await bundled(['sparsepath'])).toBe('fitted\n');
  },
);
