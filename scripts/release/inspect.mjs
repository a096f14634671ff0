// Reads from a binary what it asks of the system that loads it.
import { execFileSync } from 'node:child_process';
import { OLDEST_GLIBC, TARGETS } from './targets.mjs';
import { toolchainOf } from './tools.mjs';

const GLIBC_LIBRARIES = ['libc.so.6', 'libm.so.6', 'libpthread.so.0', 'libdl.so.2', 'librt.so.1'];
const ENTRY_POINTS = ['napi_register_module_v1', 'node_api_module_get_api_version_v1'];

function isTooNew(version) {
  const number = version.match(/^GLIBC_([\d.]+)$/)?.[1];
  return !number || number.localeCompare(OLDEST_GLIBC, 'en', { numeric: true }) > 0;
}

/** Each reason why `file` might not load on some system of the target, or might disturb it. */
export function problemsOf(file, target) {
  const { machine, loader, largestPage } = TARGETS[target];
  const options = ['--wide', '--file-header', '--segments', '--dynamic', '--dyn-syms', '-V'];
  const listing = execFileSync(toolchainOf(target).tool('readelf'), [...options, file], {
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
  });
  const all = (pattern) => [...new Set(Array.from(listing.matchAll(pattern), (match) => match[1]))];
  const problems = [];
  const complain = (words, found) => {
    if (found.length > 0) problems.push(`${words} ${found.join(', ')}`);
  };
  const except = (allowed, found) => found.filter((each) => !allowed.includes(each));

  complain('is built for', except([machine], all(/Machine:\s+(.+)/g)));
  complain('needs the versions', all(/Name: (\S+)\s+Flags/g).filter(isTooNew));
  complain(
    'needs the libraries',
    except([...GLIBC_LIBRARIES, loader], all(/\(NEEDED\).*\[(.+)\]/g)),
  );
  complain('looks for libraries in', all(/\(R(?:UN)?PATH\).*\[(.+)\]/g));
  // What glibc 2.28 lacks is left by the linker without a version, like the calls to Node.
  const unversioned = all(/GLOBAL +DEFAULT +UND ([^@\s]+)$/gm);
  complain(
    'leaves undefined',
    unversioned.filter((name) => !/^(napi|node_api)_/.test(name)),
  );
  const exported = all(/(?:GLOBAL|WEAK|UNIQUE) +DEFAULT +\d+ (\S+)/g);
  complain('exports', except(ENTRY_POINTS, exported));
  complain('does not export', except(exported, ENTRY_POINTS));
  const alignments = all(/^ +LOAD .* (0x[\da-f]+)$/gm).map(Number);
  complain(
    'has segments aligned to only',
    alignments.filter((bytes) => bytes < largestPage),
  );
  // glibc 2.41 and SELinux refuse to load such a library.
  if (!/GNU_STACK .* RW +0/.test(listing)) problems.push('asks for an executable stack');
  if (!/\(FLAGS_1\).*NODELETE/.test(listing)) problems.push('can be unloaded');
  return problems;
}
