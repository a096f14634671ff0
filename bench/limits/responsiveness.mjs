// Measures the longest stall of the event loop and the longest wait for an abort, in large calls.
//   node bench/limits/responsiveness.mjs [words] [--seconds 1] [--aborts 2] [--cpu]
// Each case runs in a process of its own, until it ends or is aborted after `--seconds`. It then
// runs `--aborts` times more, and is aborted at even shares of the first run's time.
// `--cpu` counts processor time with one thread, which serves on a busy Linux machine.
// It exits with 1 if a case is over a limit.
import { execFileSync } from 'node:child_process';
import { openSync, readSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { CASES } from './responsiveness-cases.mjs';

const LIMITS = { stall: 20, abort: 100 };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: 'string', default: '1' },
    aborts: { type: 'string', default: '2' },
    cpu: { type: 'boolean', default: false },
    case: { type: 'string' },
  },
});

/** Clocks in milliseconds, for the event loop's thread and for the whole process. */
function clocks() {
  if (!values.cpu) return { thread: () => performance.now(), whole: () => performance.now() };
  const [file, bytes] = [openSync('/proc/thread-self/schedstat'), Buffer.alloc(64)];
  return {
    thread() {
      // Asking for the usage brings the kernel's count up to date.
      process.cpuUsage();
      return (
        Number.parseInt(bytes.toString('latin1', 0, readSync(file, bytes, 0, 64, 0)), 10) / 1e6
      );
    },
    whole: () => Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1000,
  };
}

const collections = [];
new PerformanceObserver((list) => collections.push(...list.getEntries())).observe({ type: 'gc' });

/** The milliseconds of a stretch that V8 spent on collecting garbage. */
const collectingIn = ([begin, end]) =>
  collections
    .filter(({ startTime }) => startTime >= begin && startTime < end)
    .reduce((sum, { duration }) => sum + duration, 0);

/** Runs the call once, and aborts it if it lasts longer than `allowed`. */
async function watch(call, allowed, { thread, whole }) {
  const stopper = new AbortController();
  const start = whole();
  let [stall, last, abortedAt] = [0, thread(), undefined];
  let [lastTick, longest] = [performance.now(), []];
  const tick = () => {
    if (thread() - last > stall)
      [stall, longest] = [thread() - last, [lastTick, performance.now()]];
    [last, lastTick] = [thread(), performance.now()];
  };
  const timer = setInterval(
    () => {
      tick();
      if (abortedAt !== undefined || whole() - start < allowed) return;
      abortedAt = whole();
      stopper.abort();
    },
    values.cpu ? 2 : 1,
  );
  try {
    await call({ signal: stopper.signal, ...(values.cpu && { threads: 1 }) });
  } catch (error) {
    if (error.code !== 'ABORTED') throw error;
  }
  const end = whole();
  // What is freed after the call has settled counts too.
  await sleep(5);
  tick();
  clearInterval(timer);
  await sleep(1);
  return {
    stall,
    collecting: collectingIn(longest),
    abort: end - (abortedAt ?? end),
    time: (abortedAt ?? end) - start,
    abortedAt,
  };
}

async function measure({ prepare }) {
  const [call, clock, aborts] = [prepare(), clocks(), Number(values.aborts)];
  // The garbage of making the inputs is not the fit's.
  globalThis.gc();
  const runs = [await watch(call, 1000 * Number(values.seconds), clock)];
  for (let at = 1; at <= aborts; at += 1) {
    runs.push(await watch(call, (runs[0].time * at) / (aborts + 1), clock));
  }
  const longest = (name) => Math.max(...runs.map((run) => run[name]));
  const { stall, collecting } = runs.find((run) => run.stall === longest('stall'));
  return { stall, collecting, abort: longest('abort'), ended: !runs[0].abortedAt };
}

function printTable() {
  console.log(
    '| call | size | ran to its end | longest stall, ms | longest abort, ms | collecting in that stall, ms |',
  );
  console.log('| --- | --- | --- | ---: | ---: | ---: |');
  for (const [at, { name, size }] of CASES.entries()) {
    if (positionals.length > 0 && !positionals.some((word) => name.includes(word))) continue;
    const script = ['--expose-gc', fileURLToPath(import.meta.url), ...process.argv.slice(2)];
    const output = execFileSync(process.execPath, [...script, `--case=${at}`], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const found = JSON.parse(output);
    const figures = Object.entries(LIMITS).map(([figure, limit]) => {
      if (found[figure] < limit) return found[figure].toFixed(0);
      process.exitCode = 1;
      return `**${found[figure].toFixed(0)}**`;
    });
    console.log(
      `| ${[name, size, found.ended ? 'yes' : 'no', ...figures, found.collecting.toFixed(0)].join(' | ')} |`,
    );
  }
}

if (values.case === undefined) printTable();
else console.log(JSON.stringify(await measure(CASES[Number(values.case)])));
