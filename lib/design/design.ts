import type { Float64Matrix, SparseMatrix } from '../data/matrix.js';
import { finishNow } from '../data/slices.js';
import { INSPECT } from '../data/text.js';
import { type TableData, toTable } from '../data/to-table.js';
import { describe, describeAll } from '../errors.js';
import { buildMatrix } from './build-matrix.js';
import {
  columnNamesOf,
  columnNamesOfTerm,
  type Encoding,
  freezeDeeply,
  groupsOf,
  isSurvival,
  partsOf,
  type ResponseSpec,
  type Term,
} from './encoding.js';
import { lagsOf } from './expand.js';
import { learnTerms, parentsOf } from './learn.js';
import type { Sample } from './learn-factor.js';
import { chooseRows, type Need, roleNeed } from './missing.js';
import { type DesignOptions, readDesignOptions } from './options.js';
import { categoryColumns, optionError, planTerms, roleColumns, type TermPlan } from './plan.js';
import { designText } from './print.js';
import {
  type ResponseFrom,
  rawValues,
  readResponse,
  readRowOffset,
  readRowWeights,
} from './roles.js';
import { Variables } from './variables.js';

function needsOf(variables: Variables, plans: readonly TermPlan[], options: DesignOptions): Need[] {
  const { response } = options;
  const labels = isSurvival(response) ? [response.status, response.strata] : [response];
  const roles = roleColumns(options).map((variable) => {
    const isLabel = labels.includes(variable);
    const values = isLabel ? rawValues(variables, variable) : variables.numbers(variable);
    return roleNeed(variable, values);
  });
  const predictors = plans
    .flatMap(({ parts }) => parts)
    .map((part) => {
      const { variable } = part;
      const values =
        part.kind === 'factor'
          ? rawValues(variables, variable)
          : variables.numbers(variable, variables.holdsDates(variable));
      return { variable, values, lags: lagsOf(part), canFill: true };
    });
  return [...roles, ...predictors];
}

function requireDistinct(columnNames: readonly string[]): void {
  const seen = new Set<string>();
  const twice = columnNames.find((name) => seen.size === seen.add(name).size);
  if (twice === undefined) return;
  throw optionError(`Two coefficients would be named ${describe(twice)}. Rename a column.`);
}

function emptyCellNotes(term: Term, counts: Float64Array): string[] {
  if (term.kind !== 'interaction' || !counts.includes(0)) return [];
  const empty = columnNamesOfTerm(term).filter((_, col) => counts[col] === 0);
  return [
    `No row informs ${empty.length} of the ${counts.length} columns of ${describe(term.name)}, ` +
      `whose coefficients will be 0: ${describeAll(empty, 3)}.`,
  ];
}

/** With `consume`, each column of the table is freed after the last term that reads it. */
function encode(terms: readonly Term[], sample: Sample, consume: boolean): Design['matrix'] {
  const { variables, rows, notes } = sample;
  const lastReaders = new Map(
    terms.flatMap((term) => partsOf(term).map(({ variable }) => [variable, term] as const)),
  );
  const release = (name: string, reader?: Term): void => {
    if (consume && lastReaders.get(name) === reader) variables.release(name);
  };
  for (const name of variables.table.names) release(name);
  return buildMatrix({
    terms,
    rows,
    variables,
    finish(term: Term, counts: Float64Array): void {
      notes.push(...emptyCellNotes(term, counts));
      for (const { variable } of partsOf(term)) release(variable, term);
    },
  });
}

/** A table as a matrix with named groups of columns. Its models predict from raw rows. */
export class Design<const Response extends ResponseSpec | undefined = ResponseSpec | undefined> {
  readonly rows: number;
  readonly cols: number;
  /** Sparse if under a tenth of its entries can be other than 0. */
  readonly matrix: Float64Matrix | SparseMatrix;
  /** The response: numbers or labels, a matrix, or survival times. */
  readonly y: ResponseFrom<Response>;
  readonly weights?: Float64Array;
  /** With the logarithm of the exposure. */
  readonly offset?: Float64Array;
  /** A label for each column. */
  readonly groups: readonly string[];
  readonly columnNames: readonly string[];
  /** The row of the table behind each row of the matrix. */
  readonly keptRows: Int32Array;
  /** What was left out, filled in or found doubtful. */
  readonly notes: readonly string[];
  /** By the group of each interaction, the groups of the terms that it is made of. */
  readonly parents: Readonly<Record<string, readonly string[]>>;
  /** The levels, knots and the like, which a model keeps as `design`. */
  readonly encoding: Encoding;
  /** @internal The number of rows before any were left out. */
  readonly tableRows: number;
  /** @internal The column behind `weights`, which a validation set reads too. */
  readonly weightsColumn?: string;

  constructor(data: TableData, given?: DesignOptions<Response>) {
    const options = readDesignOptions(given);
    const { response, weights, offset, exposure, missing, consume = false } = options;
    const table = finishNow(toTable('data', data, categoryColumns(options)));
    if (table.rows === 0) throw table.error('there are no rows.');
    const variables = new Variables(table);
    const notes: string[] = [];
    const plans = planTerms(variables, options, notes);
    const rows = chooseRows(table, needsOf(variables, plans, options), missing, notes);
    this.weights = weights === undefined ? undefined : readRowWeights({ variables, rows }, weights);
    const sample = { variables, rows, weights: this.weights, notes };
    const terms = learnTerms(plans, sample, options.groups);

    this.encoding = freezeDeeply({
      ...(response !== undefined && { response }),
      ...(offset !== undefined && { offset }),
      ...(exposure !== undefined && { exposure }),
      ...(missing === 'impute' && { missing }),
      terms,
    });
    this.columnNames = Object.freeze(columnNamesOf(this.encoding));
    requireDistinct(this.columnNames);
    this.groups = Object.freeze(groupsOf(this.encoding));
    this.parents = freezeDeeply(parentsOf(terms));
    const y = response === undefined ? undefined : readResponse(sample, response);
    this.y = y as ResponseFrom<Response>;
    this.offset = readRowOffset(sample, options);
    this.matrix = encode(terms, sample, consume);
    this.rows = this.matrix.rows;
    this.cols = this.matrix.cols;
    this.keptRows = rows;
    this.tableRows = table.rows;
    this.weightsColumn = weights;
    this.notes = Object.freeze([...new Set([...table.notes, ...notes])]);
    Object.freeze(this);
  }

  /** A short summary, which `console.log` shows too. */
  toString(): string {
    return designText(this);
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}
