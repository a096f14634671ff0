import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'vitest';
import { workspace } from '../support/processes.ts';

export const CHILD = resolve('test/checkpoint/child.mjs');

/** The path of a folder that does not exist yet. */
export const freshFolder = () => workspace({}).pathOf('saved');

export const piecesIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.piece'));

export const contentsOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));

/** Starts child.mjs. `ended` resolves to its signal, or to what it printed. */
export function startChild(order) {
  const child = spawn(process.execPath, [CHILD, JSON.stringify(order)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const output = [];
  child.stdout.on('data', (bytes) => output.push(bytes));
  const ended = once(child, 'close').then(([, signal]) =>
    signal ? { signal } : JSON.parse(Buffer.concat(output).toString()),
  );
  return { child, ended };
}

/** Two snapshots have the same shape and words, and numbers within `tolerance` of their size, or of 1. */
export function expectAlike(actual, expected, tolerance, place = 'result') {
  if (typeof expected === 'number' && typeof actual === 'number') {
    const miss = Math.abs(actual - expected) / Math.max(1, Math.abs(expected));
    if (!(miss <= tolerance)) expect(actual, place).toBe(expected);
  } else if (typeof expected === 'object' && expected !== null) {
    expect(Object.keys(actual), place).toEqual(Object.keys(expected));
    for (const key of Object.keys(expected)) {
      expectAlike(actual[key], expected[key], tolerance, `${place}.${key}`);
    }
  } else if (actual !== expected) {
    expect(actual, place).toBe(expected);
  }
}

/** CSV with three numbers, a factor and the response y. */
export const TABLE = [
  'a,b,c,shop,y',
  ...Array.from({ length: 60 }, (_, row) => {
    const [a, b, c, noise] = [1.1, 2.3, 3.7, row].map((pace) => Math.sin(pace * (row + 1)));
    const y = (row < 30 ? 3 : 1) * a - b + (row % 4 < 2 ? 1 : 0) + 0.3 * noise;
    return [a, b, c, 'pqrs'[row % 4], y].join();
  }),
].join('\n');
