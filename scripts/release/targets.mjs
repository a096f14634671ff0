// The platforms that the tarball holds a binary for, and the pinned tools that build and run them.

/** The oldest glibc that the binaries load on, which is also the oldest that Node 20 runs on. */
export const OLDEST_GLIBC = '2.28';

/** From Debian 12, whatever release builds. NOTICE.md names these versions. */
export const LIBRARIES = {
  release: 'bookworm',
  packages: ['libopenblas-pthread-dev=0.3.21+ds-4', 'libeigen3-dev=3.4.0-4'],
};

/** What Debian builds into that OpenBLAS. It is fetched for its licence alone. */
export const LAPACK = { release: 'bookworm', packages: ['liblapack3=3.11.0-2'] };

/** `compilers` are conda-forge's, whose libstdc++ is itself built for an old glibc. */
export const TARGETS = {
  'linux-x64': {
    processor: 'x86_64',
    machine: 'Advanced Micro Devices X86-64',
    largestPage: 4096,
    debianArchitecture: 'amd64',
    loader: 'ld-linux-x86-64.so.2',
    compilers: [
      'gxx_impl_linux-64=12.4.0',
      'binutils_impl_linux-64=2.45.1',
      `sysroot_linux-64=${OLDEST_GLIBC}`,
    ],
  },
  'linux-arm64': {
    processor: 'aarch64',
    machine: 'AArch64',
    largestPage: 65536,
    debianArchitecture: 'arm64',
    loader: 'ld-linux-aarch64.so.1',
    compilers: [
      'gxx_impl_linux-aarch64=14.3.0',
      'binutils_impl_linux-aarch64=2.45.1',
      `sysroot_linux-aarch64=${OLDEST_GLIBC}`,
    ],
  },
};

export const prebuildOf = (target) => `prebuilds/${target}/sparsepath.glibc.node`;
