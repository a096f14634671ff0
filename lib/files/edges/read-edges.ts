import * as v from 'valibot';
import { isNumberText } from '../../data/cells.js';
import { type Label, sortLabels } from '../../data/labels.js';
import { distinctListOf, flag, optionReader, text } from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import type { Table, TextColumn } from '../../data/table.js';
import { listed } from '../../data/text.js';
import { Variables } from '../../design/variables.js';
import { describe, SparsepathError } from '../../errors.js';
import { simplified } from '../../graph/edges.js';
import { Graph, nodesOrCount } from '../../graph/graph.js';
import { NodeIndex } from '../../graph/nodes.js';
import { readCsv } from '../csv/read-csv.js';
import { fileError, setting } from '../faults.js';
import { formatOf, isMatrixFormat } from '../formats.js';
import { pathOf, readTableOptions, tableEntries } from '../options.js';
import { readTable } from '../read-table.js';
import { withSource } from '../source.js';
import { chooseColumns, type GraphFileSettings, type ReadGraphOptions } from './columns.js';
import { findEdgeLayout } from './layout.js';

const { text: _text, numbers: _numbers, ...fileEntries } = tableEntries;
const readOptions = optionReader('readGraph', {
  ...fileEntries,
  nodes: v.optional(nodesOrCount),
  columns: v.optional(
    v.pipe(
      distinctListOf(text),
      v.check(({ length }) => length === 2 || length === 3, 'name two columns or three'),
    ),
  ),
  header: v.optional(flag),
});

/** Such as 1.825, which a spreadsheet may have made of an integer. */
const GROUPED = /^[1-9]\d{0,2}\.\d{3}$/;

async function openEdges(path: string, settings: GraphFileSettings): Promise<Table> {
  const { nodes: _, columns, header, ...rest } = settings;
  const options = readTableOptions(rest);
  const format = options.format ?? formatOf(path);
  if (isMatrixFormat(format)) throw fileError(path, 'this is a matrix, and not a list of edges.');
  if (format === 'csv' || format === 'tsv') {
    return withSource(path, options, (source) =>
      readCsv(source, options, (...start) =>
        findEdgeLayout(start[0], start[1], start[2], settings),
      ),
    );
  }
  if (header === undefined) return readTable(path, { ...options, text: columns?.slice(0, 2) });
  throw new SparsepathError('INVALID_OPTION', `header is for delimited text, not for ${format}.`);
}

/** The integer that text such as "7", "7.0" or "7e+00" spells. A code such as "007" is none. */
function integerOf(label: string): number | undefined {
  const value = isNumberText(label) && !/^[+-]?0\d/.test(label) ? Number(label) : Number.NaN;
  return Number.isSafeInteger(value) ? value + 0 : undefined;
}

interface End extends TextColumn {
  readonly name: string;
}

function readEnd(variables: Variables, name: string): End {
  const { table } = variables;
  const column = variables.column(name);
  const huge =
    column.kind === 'numbers'
      ? column.values.findIndex((value) => Math.abs(value) > Number.MAX_SAFE_INTEGER)
      : -1;
  if (huge >= 0) {
    const problem =
      'this number may have been rounded. List the columns in columns (--edge-columns), to read them as text.';
    throw table.cellError(name, huge, problem);
  }
  const labels = variables.labels(name);
  const gap = labels.codes.indexOf(-1);
  if (gap >= 0) {
    const problem = `the node is missing. If it is a label such as NA, put it in quotes or set ${setting('missingValues')}.`;
    throw table.cellError(name, gap, problem);
  }
  return { ...labels, name };
}

/** Integers, if all labels spell one, and else the labels as they are written. */
function nodesAmong(table: Table, ends: readonly End[]): number | Label[] {
  const labels = [...new Set(ends.flatMap(({ levels }) => levels))];
  if (labels.length === 0) throw table.error('the file lists no edges.');
  const integers = labels.flatMap((label) => integerOf(label) ?? []);
  if (integers.length === labels.length) {
    const sorted = finishNow(sortLabels(new Set(integers)));
    return sorted.every((node, at) => node === at) ? sorted.length : sorted;
  }
  const words = labels.filter((label) => !isNumberText(label) || GROUPED.test(label));
  if (words.length === 0 || 2 * words.length >= labels.length) return finishNow(sortLabels(labels));
  const { name, levels, codes } = ends.find((end) => end.levels.includes(words[0])) as End;
  const problem = `${describe(words[0])} is not a plain number, as most nodes are. If it is a node, list them all in the option nodes.`;
  throw table.cellError(name, codes.indexOf(levels.indexOf(words[0])), problem);
}

function positionsOf(table: Table, { name, levels, codes }: End, index: NodeIndex): Int32Array {
  const found = levels.map((label) => {
    const exact = index.find(label);
    return exact >= 0 ? exact : index.find(integerOf(label));
  });
  const row = codes.findIndex((code) => found[code] < 0);
  if (row < 0) return codes.map((code) => found[code]);
  throw table.cellError(name, row, `${describe(levels[codes[row]])} is not among the nodes.`);
}

function readWeights(variables: Variables, name: string): Float64Array {
  const weights = variables.numbers(name).slice();
  const row = weights.findIndex((weight) => !(weight >= 0));
  if (row < 0) return weights;
  const problem = Number.isNaN(weights[row]) ? 'is missing' : `${weights[row]} is negative`;
  throw variables.table.cellError(name, row, `the weight ${problem}.`);
}

/** Files that were joined end to end would get an edge between the names of their columns. */
function refuseSecondHeader(table: Table, [from, to]: readonly End[]): void {
  const [a, b] = [from, to].map(({ name, levels }) => levels.indexOf(name));
  const row = from.codes.findIndex((code, at) => code === a && to.codes[at] === b);
  if (row >= 0) throw table.error(`${table.place(row)} repeats the header.`);
}

function lookalikeNotes(nodes: number | readonly Label[]): string[] {
  const seen = new Map<string, Label>();
  for (const node of typeof nodes === 'number' ? [] : nodes) {
    const plain = String(node).normalize('NFKC').toLowerCase();
    const twin = seen.get(plain);
    if (twin !== undefined) return [`${describe(twin)} and ${describe(node)} are different nodes.`];
    seen.set(plain, node);
  }
  return [];
}

export async function readGraph(file: string | URL, options?: ReadGraphOptions): Promise<Graph> {
  const path = pathOf(file);
  const settings = readOptions(options);
  const table = await openEdges(path, settings);
  const variables = new Variables(table);
  const columns = chooseColumns(table, table.names, settings.columns);
  const ends = columns.slice(0, 2).map((name) => readEnd(variables, name));
  refuseSecondHeader(table, ends);
  const nodes = settings.nodes ?? nodesAmong(table, ends);
  const index = new NodeIndex(nodes);
  const [from, to] = ends.map((end) => positionsOf(table, end, index));
  const weights =
    columns.length > 2 ? readWeights(variables, columns[2]) : new Float64Array(table.rows).fill(1);
  const request = simplified({ nodes: index.count, from, to, weights }, (first, second, problem) =>
    table.error(`${table.place(first)} and ${table.place(second)} ${problem}`),
  );
  const unread = settings.columns ? [] : table.names.filter((name) => !columns.includes(name));
  const advice = 'To use one as weights, list it third in columns (--edge-columns).';
  const notes = unread.length > 0 ? [`Of ${path}, ${listed(unread)} went unread. ${advice}`] : [];
  return Graph.of(request, typeof nodes === 'number' ? undefined : nodes, [
    ...table.notes,
    ...notes,
    ...(settings.nodes ? [] : lookalikeNotes(nodes)),
  ]);
}
