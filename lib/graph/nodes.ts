import * as v from 'valibot';
import { isLabel, type Label } from '../data/labels.js';
import { CALL_COST, LOOKUP_COST } from '../data/loops.js';
import { label, listOf } from '../data/schema.js';
import { inSlices, type Sliced } from '../data/slices.js';
import { withCommas } from '../data/text.js';
import { allocate, isList } from '../data/vectors.js';
import { type ErrorCode, mismatch, type SparsepathError } from '../errors.js';

export const MOST_NODES: number = 2 ** 31 - 1;

export const nodeLabels: v.GenericSchema<unknown, readonly Label[]> = v.pipe(
  listOf(label, 'be a count, or an array of labels'),
  v.check((labels) => new Set(labels.map(String)).size === labels.length, 'not repeat a label'),
);

/** Finds nodes: the integers from 0, or labels. Labels that print alike, as 1 and "1", are one. */
export class NodeIndex {
  readonly count: number;
  readonly #positions?: ReadonlyMap<string, number>;

  constructor(nodes: number | readonly Label[]) {
    this.count = typeof nodes === 'number' ? nodes : nodes.length;
    if (typeof nodes !== 'number') {
      this.#positions = new Map(nodes.map((label, at) => [String(label), at]));
    }
  }

  /** Negative if there is no such node. */
  find(node: unknown): number {
    if (this.#positions) return isLabel(node) ? (this.#positions.get(String(node)) ?? -1) : -1;
    // With no count, a code such as "37001" would add every node below it.
    const isSpelt = typeof node === 'string' && this.count < MOST_NODES && `${+node}` === node;
    const at = isSpelt ? +node : node;
    return typeof at === 'number' && Number.isInteger(at) && at < this.count ? at : -1;
  }

  unknown(code: ErrorCode, name: string, node: unknown, place: string): SparsepathError {
    const integers =
      this.count === MOST_NODES
        ? 'hold integers from 0, unless the option nodes lists labels'
        : `hold integers from 0 to ${withCommas(this.count - 1)}`;
    return mismatch(code, name, this.#positions ? 'hold known nodes' : integers, node, place);
  }

  /** The position of each row's node. */
  *readRows(nodes: unknown): Sliced<Int32Array> {
    if (!isList(nodes)) {
      throw mismatch('INVALID_INPUT', 'nodes', 'be an array with the node of each row', nodes);
    }
    const positions = allocate(Int32Array, nodes.length);
    yield* inSlices(
      positions.length,
      this.#positions ? 2 * LOOKUP_COST : CALL_COST,
      (begin, end) => {
        for (let row = begin; row < end; row += 1) {
          const at = this.find(nodes[row]);
          if (at < 0) throw this.unknown('INVALID_INPUT', 'nodes', nodes[row], `row ${row}`);
          positions[row] = at;
        }
      },
    );
    return positions;
  }
}

const indices = new WeakMap<readonly Label[], NodeIndex>();

/** A frozen list of labels is indexed only once, as a Map that grows cannot pause. */
export function indexOfNodes(nodes: number | readonly Label[]): NodeIndex {
  if (typeof nodes === 'number' || !Object.isFrozen(nodes)) return new NodeIndex(nodes);
  const index = indices.get(nodes) ?? new NodeIndex(nodes);
  indices.set(nodes, index);
  return index;
}

/** Past this many, numbered nodes must mostly be in use. */
const MOST_UNUSED = 1 << 20;

/** The number of nodes that some lists of positions imply. */
export function* impliedCount(code: ErrorCode, ...lists: readonly Int32Array[]): Sliced<number> {
  let last = -1;
  let mentions = 0;
  for (const list of lists) {
    mentions += list.length;
    yield* inSlices(list.length, 1, (begin, end) => {
      for (let at = begin; at < end; at += 1) if (list[at] > last) last = list[at];
    });
  }
  if (last < MOST_UNUSED + mentions) return last + 1;
  const requirement = 'be numbered from 0, unless the option nodes lists their labels or count';
  throw mismatch(code, 'The nodes', requirement, last);
}
