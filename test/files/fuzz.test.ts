import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import {
  Design,
  Lasso,
  openMatrix,
  readGraph,
  readMatrix,
  readTable,
  SparsepathError,
} from 'sparsepath';
import { expect, test } from 'vitest';
import { searchOf } from '../support/problems.ts';
import { workspace } from '../support/processes.ts';

const samplesOf = (pattern) =>
  readdirSync('test/reference/files')
    .filter((name) => pattern.test(name))
    .map((name) => readFileSync(`test/reference/files/${name}`, 'latin1'));

const TABLES = [
  'A title\n\nday;"a ""b""";c\r\n2024-02-29;1.234,5;x\r\n2024-03-01T10:00Z;-7e3;"y\nz"\r\n2024-03-09;NA;x\r\n',
  '\xef\xbb\xbfa b  c\n1 2 3\n4 5 6\n7 8 10\n',
];
const EDGES = [
  'from,to,weight\na,b,2\nb,c,0.5\n',
  '# remark\n0 1\n1 2\n2 3\n',
  '1\t2\t3\n2\t3\t4\n',
];

/** What means something to some parser. */
const TOKENS = [
  ...'\0\n\r\t "\',;|:.-+#%()[]{}\\eE0179\x80\xff\xfe',
  ...['\r\n', '""', '\xef\xbb\xbf', '\xff\xfe', '\x1f\x8b', '\xed\xa0\x80', '\\ud800', '__proto__'],
  ...['nan', 'NaN', '-Infinity', 'null', '1e999', '1e-999', '-1', '65536', '4294967296', 'qid:'],
  ...['9'.repeat(400), '['.repeat(20_000), ' '.repeat(20_000), 'True', 'symmetric', '<f4'],
];

const share = fc.nat(4095).map((step) => step / 4096);
const edits = fc.array(
  fc.record({
    at: fc.noBias(share),
    cut: fc.constantFrom(0, 0, 1, 1, 1, 2, 5, 20, 1e9),
    // Text to insert, or else a place to copy from.
    put: fc.oneof(
      { weight: 5, arbitrary: fc.constantFrom('', ...TOKENS) },
      fc.nat(255).map((code) => String.fromCharCode(code)),
      fc.noBias(share),
    ),
  }),
  { minLength: 1, maxLength: 4 },
);

function mutated(text, { at, cut, put }) {
  const start = Math.floor(at * text.length);
  const inserted = typeof put === 'string' ? put : text.slice(put * text.length).slice(0, 24);
  return text.slice(0, start) + inserted + text.slice(start + cut);
}

/** The fit checks the structure again by other code, and must blame nothing but the values. */
function expectSoundMatrix(x) {
  if (x.rows === 0 || x.cols === 0 || Math.max(x.rows, x.cols) > 1000) return;
  const y = new Float64Array(x.rows).map((_, row) => row);
  try {
    expect(new Lasso({ lambdaCount: 1 }).fitSync(x, y).length).toBe(1);
  } catch (error) {
    expect(['NOT_FINITE', 'NUMERICAL_RANGE']).toContain(error.code);
  }
}

async function useTable(file) {
  const table = await readTable(file);
  expect(String(table)).not.toContain('\x1b');
  for (const name of table.names) {
    const { values, codes, levels } = table.column(name);
    expect((values ?? codes).length).toBe(table.rows);
    expect(codes?.every((code) => code >= -1 && code < levels.length) ?? true).toBe(true);
  }
  // A polynomial reads text as dates.
  const add = table.has('day') ? [{ polynomial: 'day', degree: 1 }] : undefined;
  expectSoundMatrix(new Design(table, { missing: 'impute', add }).matrix);
}

async function useGraph(file) {
  const graph = await readGraph(file);
  expect(graph.edges().length).toBe(graph.edgeCount);
  expect(graph.weights().every((weight) => weight >= 0 && Number.isFinite(weight))).toBe(true);
}

const useMatrix = async (file) => expectSoundMatrix((await readMatrix(file)).x);

test.each([
  ['table.csv', [...TABLES, ...samplesOf(/\.[ct]sv$/)], useTable],
  ['table.jsonl', samplesOf(/\.jsonl$/), useTable],
  ['edges.txt', EDGES, useGraph],
  ['matrix.mtx', samplesOf(/\.mtx$/), useMatrix],
  ['matrix.svm', samplesOf(/\.svm$/), useMatrix],
  ['matrix.npy', samplesOf(/\.npy$/), useMatrix],
  ['mapped.npy', samplesOf(/^f.*\.npy$/), async (file) => expectSoundMatrix(openMatrix(file))],
])(
  'a mutated %s is read soundly, or refused with a coded error',
  async (name, samples, use) => {
    const file = workspace({}).pathOf(name);
    const outcomes = new Set();
    const property = fc.asyncProperty(
      fc.constantFrom(...samples),
      edits,
      async (sample, changes) => {
        writeFileSync(file, changes.reduce(mutated, sample), 'latin1');
        try {
          await use(file);
          outcomes.add('read');
        } catch (error) {
          if (!(error instanceof SparsepathError)) throw error;
          expect(error.message.length).toBeLessThan(2000);
          outcomes.add('refused');
        }
      },
    );
    await fc.assert(property, searchOf(600));
    expect([...outcomes].sort()).toEqual(['read', 'refused']);
  },
  600_000,
);
