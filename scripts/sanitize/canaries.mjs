import { spawnSync } from 'node:child_process';
import { takeReports } from './runtime.mjs';

/** The faults of test/sanitize/canary.cpp, and what each must be reported as. */
const FAULTS = {
  address: {
    readPastEnd: /heap-buffer-overflow/,
    readSpareCapacity: /container-overflow/,
    indexPastSpan: /glibcxx_assert_fail/,
    overflowInteger: /ubsan_handle_add_overflow/,
    castHugeNumber: /ubsan_handle_float_cast_overflow/,
    readMisaligned: /ubsan_handle_type_mismatch/,
    leak: /^Direct leak/,
  },
  thread: { race: /data race/ },
};

/** Plants each fault in a worker of a child whose output and status are dropped. It must be heard. */
export function requireCanaries(sanitizer, env, logs) {
  for (const [fault, expected] of Object.entries(FAULTS[sanitizer])) {
    const inWorker = `require(process.env.SPARSEPATH_CANARY).${fault}()`;
    const inChild = `new worker_threads.Worker('${inWorker}', { eval: true, execArgv: [] })`;
    spawnSync(process.execPath, ['--eval', inChild], {
      env: { ...process.env, ...env },
      stdio: 'ignore',
      timeout: 100_000,
    });
    const reports = takeReports(logs);
    if (!reports.some((report) => expected.test(report))) {
      throw new Error(`The planted fault ${fault} was not reported.\n${reports.join('')}`);
    }
  }
}
