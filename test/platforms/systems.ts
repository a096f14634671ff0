import { delimiter, join } from 'node:path';
import { TARGETS } from '../../scripts/release/targets.mjs';
import { condaPackages, debianPackages, toolchainOf } from '../../scripts/release/tools.mjs';

/** The command that runs a program of the target by the oldest glibc's own loader. */
export function oldLoader(target, ...moreLibraries) {
  const libraries = join(toolchainOf(target).sysroot, 'lib64');
  const path = [libraries, ...moreLibraries].join(delimiter);
  return [join(libraries, TARGETS[target].loader), '--library-path', path];
}

export function nodeOnOldGlibc() {
  const prefix = condaPackages('node-x64', ['nodejs=24.16.0']);
  return [...oldLoader('linux-x64', join(prefix, 'lib')), join(prefix, 'bin/node')];
}

export const nodeOnX64 = (processor) => ['qemu-x86_64', '-cpu', processor, process.execPath];

export function nodeOnArm64(processor) {
  // Debian 13 keeps to Node 20, and withdraws each patch release for the next.
  const root = debianPackages('node-arm64', {
    packages: ['nodejs'],
    release: 'trixie',
    architecture: 'arm64',
    withDependencies: true,
  });
  const libraries = join(root, 'usr/lib/aarch64-linux-gnu');
  const loader = [join(libraries, TARGETS['linux-arm64'].loader), '--library-path', libraries];
  return ['qemu-aarch64', '-cpu', processor, '-L', root, ...loader, join(root, 'usr/bin/node')];
}
