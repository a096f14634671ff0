import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';

const PACKAGES = ['libeigen3-dev', 'libopenblas-pthread-dev'];
const PRIVATE_ROOT = resolve('.deps/root');

function isInstalled(name) {
  try {
    return execFileSync('dpkg-query', ['--status', name], { stdio: 'pipe' }).includes(
      'ok installed',
    );
  } catch {
    return false;
  }
}

/** Unpacks Debian's packages into the project, with package lists of its own, so without root. */
function unpackPrivately() {
  const work = resolve('.deps/download');
  rmSync(work, { recursive: true, force: true });
  mkdirSync(join(work, 'lists/partial'), { recursive: true });
  const run = (command, ...args) => execFileSync(command, args, { cwd: work, stdio: 'inherit' });
  const apt = ['-qq', `-oDir::State::Lists=${work}/lists`, `-oDir::Cache=${work}`];
  run('apt-get', ...apt, 'update');
  run('apt-get', ...apt, 'download', ...PACKAGES);
  for (const file of readdirSync(work).filter((name) => name.endsWith('.deb'))) {
    run('dpkg-deb', '-x', file, 'root');
  }
  renameSync(join(work, 'root'), PRIVATE_ROOT);
  rmSync(work, { recursive: true });
}

/** Where CMake should look for Eigen and OpenBLAS, besides the system's folders. */
export function libraryPrefixes() {
  if (process.env.CMAKE_PREFIX_PATH) return [process.env.CMAKE_PREFIX_PATH];
  if (!existsSync('/etc/debian_version') || PACKAGES.every(isInstalled)) return [];
  if (!existsSync(PRIVATE_ROOT)) unpackPrivately();
  return [join(PRIVATE_ROOT, 'usr')];
}
