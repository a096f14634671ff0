// Tells what is left of many fits. A native job holds its callback and input until it is destroyed.
import { getEventListeners, setMaxListeners } from 'node:events';
import { readdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { movedTo } from '../buffers.mjs';
import { EVERY_CALL } from '../calls.mjs';

const { signal: lasting } = new AbortController();
setMaxListeners(0, lasting);
const watched = [];

function fit({ name, inputs, start }, ending) {
  const [given, arrays] = movedTo(inputs({}), (bytes) => new ArrayBuffer(bytes));
  const stopper = new AbortController();
  const onProgress = () => {
    if (ending === 'throw') throw { code: 'thrown' };
    stopper.abort();
  };
  watched.push(...[onProgress, ...arrays].map((own) => new WeakRef(own)));
  const signal = ending === 'abort' ? stopper.signal : lasting;
  const inPlace = name === 'smoothArray' ? {} : { copy: false };
  return start(given, {}, { onProgress, signal, ...inPlace }).then(
    () => 'done',
    ({ code }) => code,
  );
}

const descriptors = () => readdirSync('/proc/self/fd').length;
const alive = () => watched.filter((own) => own.deref()).length;

const before = descriptors();
const fits = ['finish', 'throw', 'abort'].flatMap((how) =>
  EVERY_CALL.map((call) => fit(call, how)),
);
const endings = [...new Set(await Promise.all(fits))];
for (let tries = 0; tries < 20 && alive() > 0; tries += 1) {
  await setTimeout(5);
  globalThis.gc();
}
const listeners = getEventListeners(lasting, 'abort').length;
console.log(
  JSON.stringify({ endings, alive: alive(), listeners, descriptors: descriptors() - before }),
);
