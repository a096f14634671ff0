import { type Label, numberLabels, sortLabels } from '../../data/labels.js';
import type { Float64Matrix } from '../../data/matrix.js';
import { finishNow } from '../../data/slices.js';
import type { Table } from '../../data/table.js';
import { counted, listed, withCommas } from '../../data/text.js';
import type { Sample } from '../../design/learn-factor.js';
import { levelFinder } from '../../design/levels.js';
import { textsAt } from '../../design/roles.js';
import { describeAll } from '../../errors.js';
import { fileError } from '../../files/faults.js';
import { readGraph } from '../../files/read-graph.js';
import { Graph } from '../../graph/graph.js';
import { listedColumns, NO_HEADER } from '../columns.js';
import { flagError } from '../flag-values.js';
import type { FuseFlags } from './flags.js';
import { fromColumns, inOrder } from './roles.js';
import { timesIn } from './timeline.js';

type Rows = Pick<Sample, 'variables' | 'rows'>;

/** The graph of a fit, and where its rows and nodes are. */
export interface Places {
  readonly graph: Graph;
  readonly nodeOfRow: readonly string[];
  /** If every node has a position in the plane. */
  readonly points?: Float64Matrix;
}

function labelsAt(source: Rows, name: string, role: string): string[] {
  const { variables, rows } = source;
  const { codes } = variables.labels(name);
  const gap = rows.find((row) => codes[row] < 0);
  if (gap === undefined) return textsAt(source, name);
  throw variables.table.cellError(name, gap, `the ${role} is missing.`);
}

/** The label in the column of places, or coordinates such as "(3, 4)". */
export function placesAt(source: Rows, names: readonly string[]): string[] {
  const columns = names.map((name) => labelsAt(source, name, 'place'));
  if (columns.length === 1) return columns[0];
  return columns[0].map((_, at) => `(${columns.map((column) => column[at]).join(', ')})`);
}

/** With a column of times, a node is a place at a time. */
export function nodesAt(source: Rows, places: string[], time: string | undefined): string[] {
  if (time === undefined) return places;
  return labelsAt(source, time, 'time').map((label, at) => Graph.nodeAt(places[at], label));
}

export function openEdges(file: string, { edgeColumns }: FuseFlags): Promise<Graph> {
  return readGraph(file, { columns: edgeColumns && listedColumns(NO_HEADER, edgeColumns) });
}

export function labelsOf({ nodes, nodeCount }: Graph): readonly Label[] {
  return nodes ?? Array.from({ length: nodeCount }, (_, node) => node);
}

/**
 * What the nodes of a file count `count` things from, if they are positions and not labels. That
 * shows only if they reach the first or the last.
 */
export function countingBase(graph: Graph, count: number): 0 | 1 | undefined {
  const labels = labelsOf(graph);
  const [least, most] = [labels[0], labels[labels.length - 1]];
  if (typeof least !== 'number' || typeof most !== 'number') return undefined;
  if (least === 0 && most < count) return 0;
  return least >= 1 && most === count ? 1 : undefined;
}

/** The same edges, with other names for their ends. */
export function relabelled(
  graph: Graph,
  nameOf: (label: Label) => Label,
  nodes: readonly Label[],
): Graph {
  const pairs = graph.edges().map((pair) => pair.map(nameOf));
  return new Graph(pairs, { nodes, weights: graph.weights() });
}

function mismatchNotes(graph: Graph, inData: ReadonlySet<string>, file: string): string[] {
  const joined = new Set(graph.edges().flat().map(String));
  const isolated = [...inData].filter((place) => !joined.has(place));
  const empty = labelsOf(graph).filter((place) => !inData.has(String(place)));
  return [
    isolated.length > 0 &&
      `${file} gives no neighbour to ${counted(isolated.length, 'place')}: ${listed(isolated, 4)}.`,
    empty.length > 0 &&
      `The data have no row for ${counted(empty.length, 'place')} of ${file}: ${listed(empty, 4)}.`,
  ].filter((note) => note !== false);
}

/** A file's nodes are the places' labels, or else the numbers of the data's rows. */
async function fileGraph(
  file: string,
  { variables, notes }: Sample,
  names: readonly string[],
  places: readonly string[],
  flags: FuseFlags,
): Promise<Graph> {
  const { table } = variables;
  const read = await openEdges(file, flags);
  notes.push(...read.notes);
  const allPlaces = names.length === 1 ? variables.labels(names[0]).levels : places;
  const findPlace = levelFinder(allPlaces);
  const spelt = labelsOf(read).map(String);
  const inFile = new Set(spelt);
  // The data may spell the node 7 as "7.0" or "007", unless the file has that spelling too.
  const placeOf = (label: Label): string => {
    const place = allPlaces[findPlace(String(label))];
    return place === undefined || inFile.has(place) ? String(label) : place;
  };
  const labels = spelt.map(placeOf);
  const known = new Set(places);
  const base = countingBase(read, table.rows);
  const shared = labels.filter((label) => known.has(label)).length;
  // Numbers of rows can meet numeric labels by chance. Spanning all the rows is no chance.
  const spansRows =
    base !== undefined && spelt[0] === `${base}` && spelt.at(-1) === `${table.rows - 1 + base}`;
  const isPlace = new Set(allPlaces);
  let graph: Graph;
  if (shared > 0 && !(spansRows && labels.some((label) => !isPlace.has(label)))) {
    graph = relabelled(read, placeOf, [...new Set([...places, ...labels])]);
  } else {
    if (base === undefined) throw strangersError(file, labels, places, table);
    const rows = new Int32Array(table.rows).map((_, row) => row);
    const ofRow = placesAt({ variables, rows }, names);
    notes.push(`The nodes of ${file} are taken as the rows of the data, counted from ${base}.`);
    graph = relabelled(read, (row) => ofRow[Number(row) - base], [
      ...new Set([...places, ...ofRow]),
    ]);
  }
  notes.push(...mismatchNotes(graph, known, file));
  return graph;
}

function strangersError(
  file: string,
  labels: readonly string[],
  places: readonly string[],
  { rows }: Table,
): Error {
  return fileError(
    file,
    `its nodes (${describeAll(labels, 3)}) are neither the places of the data (${describeAll(places, 3)}), ` +
      `nor the numbers of its ${withCommas(rows)} rows.`,
  );
}

/** The mean position of the rows of each place, in order of first appearance. */
function centresOf(
  sample: Rows,
  places: readonly string[],
  axes: readonly string[],
): Float64Matrix {
  const { codes, labels } = finishNow(numberLabels(places));
  return fromColumns(
    axes.map((name) => {
      const values = inOrder(sample.variables.numbers(name), sample.rows);
      const [centres, counts] = [0, 1].map(() => new Float64Array(labels.length));
      for (const [at, place] of codes.entries()) {
        if (Number.isNaN(values[at])) {
          throw sample.variables.table.cellError(name, sample.rows[at], 'the position is missing.');
        }
        counts[place] += 1;
        centres[place] += (values[at] - centres[place]) / counts[place];
      }
      return centres;
    }),
  );
}

function pointGraph(points: Float64Matrix, nodes: readonly string[], flags: FuseFlags): Graph {
  if (flags.neighbours !== undefined) return Graph.nearest(points, flags.neighbours, { nodes });
  if (points.cols === 2) return Graph.delaunay(points, { nodes });
  if (points.cols > 2) throw flagError('More than two --coordinates need --neighbours.');
  return Graph.delaunay(fromColumns([points.data, points.data.map(() => 0)]), { nodes });
}

/** The labels of the times, from the earliest. */
function timesInOrder(sample: Rows, name: string): Label[] {
  const values = timesIn(sample.variables, name, sample.rows);
  const labels = textsAt(sample, name);
  const byTime = new Map(labels.map((label, at) => [label, values[sample.rows[at]]]));
  return finishNow(sortLabels(byTime.keys())).sort(
    (a, b) => Number(byTime.get(a)) - Number(byTime.get(b)),
  );
}

/** `names` are the columns that tell a row's place. */
export async function readPlaces(
  sample: Sample,
  names: readonly string[],
  axes: readonly string[],
  flags: FuseFlags,
): Promise<Places> {
  const placeOfRow = placesAt(sample, names);
  const places = [...new Set(placeOfRow)];
  const centres = axes.length > 0 ? centresOf(sample, placeOfRow, axes) : undefined;
  const graph =
    flags.edges === undefined && centres
      ? pointGraph(centres, places, flags)
      : await fileGraph(flags.edges ?? '', sample, names, places, flags);
  const time = flags.time?.normalize();
  const nodeOfRow = nodesAt(sample, placeOfRow, time);
  if (time !== undefined) return { graph: graph.overTime(timesInOrder(sample, time)), nodeOfRow };
  const isMappable = axes.length === 2 && graph.nodeCount === places.length;
  return { graph, nodeOfRow, points: isMappable ? centres : undefined };
}
