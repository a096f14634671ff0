import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const SCRIPT = fileURLToPath(new URL('worker.R', import.meta.url));

export class TimeLimit extends Error {}

/** An R process on one thread. A peer that crashes or overruns takes only its own process down. */
export class RWorker {
  #process;
  #lines;
  #failure = 'R ended unexpectedly';

  constructor(folder) {
    const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' };
    this.#process = spawn('Rscript', [SCRIPT, folder], { env, stdio: ['pipe', 'pipe', 'ignore'] });
    this.#process.on('error', (error) => {
      this.#failure = `Rscript did not start (${error.message})`;
    });
    this.#process.stdin.on('error', () => this.close());
    this.#lines = createInterface({ input: this.#process.stdout })[Symbol.asyncIterator]();
  }

  async ask(request, seconds = 3600) {
    let overran = false;
    const timer = setTimeout(() => {
      overran = true;
      this.close();
    }, 1000 * seconds);
    this.#process.stdin.write(`${JSON.stringify(request)}\n`);
    let line = await this.#lines.next();
    while (!line.done && !line.value.startsWith('reply ')) line = await this.#lines.next();
    clearTimeout(timer);
    if (line.done) throw overran ? new TimeLimit() : new Error(this.#failure);
    const reply = JSON.parse(line.value.slice('reply '.length));
    if (reply.error !== undefined) throw new Error(reply.error);
    return reply;
  }

  close() {
    this.#process.kill('SIGKILL');
  }
}
