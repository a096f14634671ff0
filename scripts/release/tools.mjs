// Fetches the tools of a release once, into the user's cache, where every checkout finds them.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { unpackDebianPackages } from '../debian-packages.mjs';
import { LIBRARIES, TARGETS } from './targets.mjs';

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'sparsepath');

/** A folder named by what goes into it, so that a changed version is fetched anew. */
function cacheFolder(name, contents) {
  mkdirSync(CACHE, { recursive: true });
  const digest = createHash('sha256').update(JSON.stringify(contents)).digest('hex');
  return join(CACHE, `${name}-${digest.slice(0, 8)}`);
}

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

function requireProgram(name, advice) {
  if (spawnSync(name, ['--version']).error) fail(`${name} is not on the PATH. ${advice}`);
}

export function condaPackages(name, packages) {
  const prefix = cacheFolder(name, packages);
  // A conda environment cannot be moved into place, so a file marks it as complete.
  const mark = join(prefix, 'complete');
  if (existsSync(mark)) return prefix;
  requireProgram(
    'micromamba',
    'A release takes its compilers from conda-forge through it: see docs/platforms.md. ' +
      '"npm run build", which builds for this machine alone, does not need it.',
  );
  rmSync(prefix, { recursive: true, force: true });
  const options = ['--yes', '--override-channels', '-c', 'conda-forge', '--prefix', prefix];
  // With --quiet it would not say why it fails.
  execFileSync('micromamba', ['create', ...options, ...packages], { encoding: 'utf8' });
  writeFileSync(mark, '');
  return prefix;
}

export function debianPackages(name, { packages, ...options }) {
  const root = cacheFolder(name, [packages, options]);
  if (existsSync(root)) return root;
  requireProgram('apt-get', 'A release is built on Debian: see docs/platforms.md.');
  unpackDebianPackages(root, packages, options);
  return root;
}

/** The target's folders, the path of a `tool` such as strip, and a toolchain `file` for CMake. */
export function toolchainOf(target) {
  if (!Object.hasOwn(TARGETS, target)) {
    fail(`there is no target ${target}, only ${Object.keys(TARGETS).join(' and ')}.`);
  }
  const { processor, debianArchitecture: architecture, compilers } = TARGETS[target];
  const prefix = condaPackages(`compilers-${target}`, compilers);
  const libraries = debianPackages(`libraries-${target}`, { ...LIBRARIES, architecture });
  const triple = `${processor}-conda-linux-gnu`;
  const tool = (name) => join(prefix, 'bin', `${triple}-${name}`);
  const text = `set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR ${processor})
set(CMAKE_CXX_COMPILER "${tool('g++')}")
# conda-forge's own specs would write this machine's folders into the binary's search path.
set(CMAKE_MODULE_LINKER_FLAGS_INIT -specs=builtin.specs)
set(CMAKE_LIBRARY_ARCHITECTURE ${processor}-linux-gnu)
set(CMAKE_FIND_ROOT_PATH "${libraries}")
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
`;
  const file = `${cacheFolder(`toolchain-${target}`, text)}.cmake`;
  if (!existsSync(file)) writeFileSync(file, text);
  const sysroot = join(prefix, triple, 'sysroot');
  return { target, compilers: prefix, libraries, sysroot, tool, file };
}
