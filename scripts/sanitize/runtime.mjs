// How a process is put under a sanitizer, and which of its reports are ours.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';

const RUNTIMES = {
  address: {
    library: 'libasan.so',
    checks: 'address,undefined -fno-sanitize-recover=all',
    options: (common) => ({
      // Node would replace the handlers, unless they are at level 2.
      ASAN_OPTIONS: `${common}:handle_segv=2:handle_abort=2:abort_on_error=1:malloc_context_size=12`,
      // GCC's UBSan writes only to stderr. So it aborts, which AddressSanitizer puts in the log.
      // Without the same path here, UBSan would turn that log to stderr too.
      UBSAN_OPTIONS: `${common}:abort_on_error=1`,
    }),
  },
  thread: {
    library: 'libtsan.so',
    checks: 'thread',
    options: (common) => ({ TSAN_OPTIONS: common }),
  },
};

export const SANITIZERS = Object.keys(RUNTIMES);
export const folderOf = (sanitizer) => resolve('build', sanitizer);
const mpiFolderOf = (sanitizer) => join(folderOf(sanitizer), 'mpi');

/** The variables under which the MPI addon is built. */
export const mpiBuildOf = (sanitizer) => ({
  SPARSEPATH_MPI_DIR: mpiFolderOf(sanitizer),
  MPICC: `mpicc -g1 -fno-omit-frame-pointer -fsanitize=${RUNTIMES[sanitizer].checks}`,
});

/** Children inherit it, so every process writes its reports to a file of its own in `logs`. */
export function environmentOf(sanitizer, logs) {
  const { library, options } = RUNTIMES[sanitizer];
  const path = execFileSync('g++', [`-print-file-name=${library}`], { encoding: 'utf8' }).trim();
  // The logs decide, and not exit codes, which a test may ignore and Node's own reports would spoil.
  const reporting = `log_path='${logs}/report':exitcode=0:stack_trace_format='  #%n %f %S in %m'`;
  // The core deals with bus errors and failed allocations itself.
  const common = `${reporting}:handle_sigbus=0:allocator_may_return_null=1`;
  return {
    LD_PRELOAD: path,
    SPARSEPATH_PREBUILD: folderOf(sanitizer),
    SPARSEPATH_CANARY: join(folderOf(sanitizer), 'build/canary/canary.node'),
    SPARSEPATH_MPI_DIR: mpiFolderOf(sanitizer),
    ...options(common),
  };
}

const START = /^(?=(?:==\d+==)?(?:ERROR|WARNING|FATAL): |(?:Direct|Indirect) leak of )/m;
const RACE_OR_LEAK = /^(WARNING: ThreadSanitizer: |(Direct|Indirect) leak of )/;
const LEAK_HEADING = /^==\d+==ERROR: LeakSanitizer: detected memory leaks/;
const RUNTIME = /\/lib(asan|tsan|c|stdc\+\+)\.so[.\d]*$/;

/** For each stack, the innermost frame outside the runtime libraries. */
function actorsOf(report) {
  const stacks = report.split(/^(?= {2}#0 )/m).slice(1);
  const framesOf = (stack) => stack.match(/^ {2}#\d+ .*/gm);
  return stacks.map((stack) => framesOf(stack).find((frame) => !RUNTIME.test(frame)) ?? '');
}

/**
 * The only suppression: races and leaks in which no addon of ours acts. Node and MPI are not
 * instrumented, so their atomics are unseen, and so are the pointers that V8 keeps in its heap.
 */
function isOurs(report) {
  if (/^[\s=]*$/.test(report) || LEAK_HEADING.test(report)) return false;
  return !RACE_OR_LEAK.test(report) || actorsOf(report).some((frame) => frame.endsWith('.node'));
}

/** Empties the folder, and returns the reports that count. */
export function takeReports(logs) {
  return readdirSync(logs).flatMap((name) => {
    const text = readFileSync(join(logs, name), 'utf8');
    rmSync(join(logs, name));
    return text.split(START).filter(isOurs);
  });
}
