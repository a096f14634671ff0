// Runs clang-tidy on the C and C++, or on the folders that are named.
// Much of its time goes to the standard headers, so it reads CMake's units, one for each folder.
import { execFile, execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, relative, resolve, sep } from 'node:path';
import { promisify } from 'node:util';
import nodeApi from 'node-api-headers';

const out = resolve('build/tidy');

function commandsOfCore() {
  // Clang reads the system's headers, whatever compiles the release.
  const { CMAKE_TOOLCHAIN_FILE, ...env } = process.env;
  execFileSync(process.execPath, ['scripts/compile-addon.mjs', '--out', out, '--configure-only'], {
    env: { ...env, SPARSEPATH_UNITY: 'ON' },
  });
  return JSON.parse(readFileSync(resolve(out, 'compile_commands.json'), 'utf8'));
}

function commandsOf(folder, compiler) {
  const names = readdirSync(folder).filter((name) => /\.c(pp)?$/.test(name));
  return names.map((name) => ({
    directory: resolve(folder),
    file: resolve(folder, name),
    arguments: [...compiler, '-DNAPI_VERSION=8', '-isystem', nodeApi.include_dir, '-c', name],
  }));
}

function mpiIncludes() {
  const words = execFileSync('mpicc', ['-show'], { encoding: 'utf8' }).split(/\s+/);
  return words.filter((word) => word.startsWith('-I')).map((word) => `-isystem${word.slice(2)}`);
}

const commands = [
  ...commandsOfCore(),
  ...commandsOf('mpi', ['cc', '-D_GNU_SOURCE', ...mpiIncludes()]),
  ...commandsOf('test/sanitize', ['c++', '-std=c++20']),
];
writeFileSync(resolve(out, 'compile_commands.json'), JSON.stringify(commands));

function holds(folder, file) {
  const unit = `units/UnifiedSource-${relative('native', folder).replaceAll(sep, '-')}.cpp`;
  return file === resolve(out, unit) || dirname(file) === resolve(folder);
}

const wanted = process.argv.slice(2);
const files = [...new Set(commands.map((entry) => entry.file))].filter(
  (file) => wanted.length === 0 || wanted.some((folder) => holds(folder, file)),
);
if (files.length === 0) throw new Error('The build has no sources in those folders.');

const queue = files.sort((a, b) => statSync(b).size - statSync(a).size).values();
async function work() {
  for (const file of queue) {
    await promisify(execFile)('clang-tidy', ['--quiet', '-p', out, file], {
      maxBuffer: Infinity,
    }).catch((error) => {
      console.error(error.stdout || error.message);
      process.exitCode = 1;
    });
  }
}
await Promise.all(Array.from({ length: availableParallelism() }, work));
