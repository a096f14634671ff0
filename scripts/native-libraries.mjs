import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { unpackDebianPackages } from './debian-packages.mjs';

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

/** Where CMake should look for Eigen and OpenBLAS, besides the system's folders. */
export function libraryPrefixes() {
  if (process.env.CMAKE_PREFIX_PATH) return [process.env.CMAKE_PREFIX_PATH];
  if (!existsSync('/etc/debian_version') || PACKAGES.every(isInstalled)) return [];
  if (!existsSync(PRIVATE_ROOT)) unpackDebianPackages(PRIVATE_ROOT, PACKAGES);
  return [join(PRIVATE_ROOT, 'usr')];
}
