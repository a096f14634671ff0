import type { Label } from '../data/labels.js';
import { checkMatrix, type Float64Matrix, type Matrix } from '../data/matrix.js';
import type { Table } from '../data/table.js';
import { counted } from '../data/text.js';
import { columnsNeeded, type Encoding, strataColumnOf } from '../design/encoding.js';
import { gapNotes, listGaps, markedRows } from '../design/missing.js';
import { encodeTable, type RowOptions, usableRows } from '../design/new-rows.js';
import { fileError } from '../files/faults.js';
import type { NonlinearModel, RegressionModel } from '../model/course.js';
import { type FileFlags, holdsMatrix, matrixIn, openTable } from './file-flags.js';
import { flagError, refuseFlags } from './flag-values.js';
import { ifGiven, readOffsets, readRowLabels } from './row-files.js';
import { tell } from './terminal.js';

export interface PredictFlags extends FileFlags {
  readonly unseen?: RowOptions['unseen'] | 'average';
  readonly missing?: 'error' | 'drop' | 'impute';
  readonly type?: 'response' | 'link';
  readonly times?: readonly number[];
  readonly history?: string;
  readonly firstRow?: number;
  readonly offset?: string;
  readonly strata?: string;
  readonly out?: string;
}

export interface Rows {
  readonly x: Table | Matrix;
  readonly settings: RowOptions & { readonly offset?: Float64Array | Float64Matrix };
  readonly strata?: ArrayLike<Label>;
  /** Marks the rows of the file that are in x. Default: all. */
  readonly isKept?: Uint8Array;
  /** What became of missing values. */
  readonly notes?: readonly string[];
  /** Where a row of x stands in the file. */
  place?(row: number): string;
}

/** `roles` are more columns that each row needs, and `text` those of them that hold labels. */
export async function tableRows(
  file: string,
  flags: PredictFlags,
  design: Encoding,
  more: Readonly<Record<'roles' | 'text', readonly string[]>> = { roles: [], text: [] },
): Promise<Rows & { readonly table: Table }> {
  refuseFlags(
    flags,
    ['offset', 'strata'],
    "is for a bare matrix. A table's column is found by name",
  );
  const { unseen, missing = design.missing ?? 'error', times } = flags;
  if (unseen === 'average') {
    throw flagError(
      '--unseen average is for a model of levels. For this one, use --unseen reference.',
    );
  }
  const unread = times ? undefined : strataColumnOf(design);
  const text = columnsNeeded(design).text.filter((name) => name !== unread);
  const history = flags.history === undefined ? undefined : await openTable(flags.history, flags);
  const table = await openTable(file, flags, [...text, ...more.text]);
  for (const note of table.notes) tell(`note: ${note}`);
  const settings = {
    unseen,
    history,
    missing: flags.missing === 'drop' ? 'error' : flags.missing,
  } as const;
  if (table.rows === 0) return { table, x: table, settings };

  const stratum = times && strataColumnOf(design);
  const rule = missing === 'impute' ? missing : 'drop';
  const roles = [...more.roles, ...(stratum ? [stratum] : [])];
  const { isKept, gaps, filled } = usableRows(design, table, rule, roles);
  const lost = counted(
    isKept.reduce((sum, mark) => sum - mark, table.rows),
    'row',
  );
  if (gaps.size > 0 && missing !== 'drop') {
    const canFill = ![design.offset, design.exposure, ...roles].some(
      (name) => name && gaps.has(name),
    );
    const advice = canFill ? ', or to "impute", which fills in the predictors' : '';
    throw table.error(
      `values are missing in ${listGaps(gaps, (row) => table.place(row))}. ` +
        `Set --missing to "drop", which prints NA for ${lost}${advice}.`,
    );
  }
  const notes = gapNotes(table, `Printed NA for ${lost}`, gaps, filled);
  const place = (row: number): string => table.place(markedRows(isKept)[row]);
  if (gaps.size === 0) return { table, x: table, settings, notes, place };
  if (design.terms.length === 0) return { table, x: table, settings, isKept, notes, place };
  const { matrix, offset, strata } = encodeTable(design, table, settings, isKept);
  return {
    table,
    x: matrix,
    settings: { offset },
    strata: times && strata?.(),
    isKept,
    notes,
    place,
  } as Rows & { table: Table };
}

function widthOf(model: RegressionModel | NonlinearModel): number {
  if ('points' in model) return model.points.cols;
  return model.kind === 'multiOutput' ? model.coefficients.rows : model.coefficients.length;
}

async function matrixRows(
  file: string,
  flags: PredictFlags,
  model: RegressionModel | NonlinearModel,
): Promise<Rows> {
  refuseFlags(flags, ['unseen', 'missing', 'history'], 'is for tables only');
  const { x, firstIndex } = await matrixIn(file, flags, widthOf(model));
  // An index of 0, or one as high as the model's width, would have settled it.
  const isGuess = firstIndex === 1 && flags.firstIndex === undefined;
  if (isGuess && 'indices' in x && !Array.prototype.includes.call(x.indices, x.cols - 1)) {
    tell(
      `note: ${file} has no index 0, so its indices count from 1. If those of the training file count from 0, set --first-index 0.`,
    );
  }
  const { rows } = checkMatrix(x);
  return {
    x,
    settings: { offset: await ifGiven(readOffsets, flags.offset, rows) },
    strata: await ifGiven(readRowLabels, flags.strata, rows),
  };
}

export function readRows(
  file: string,
  flags: PredictFlags,
  model: RegressionModel | NonlinearModel,
): Promise<Rows> {
  const isMatrix = holdsMatrix(file, flags);
  if (isMatrix !== (model.design === undefined)) {
    const problem = isMatrix
      ? 'this is a bare matrix, but the model finds its columns by name. Give a table.'
      : 'this is a table, but the model knows no names, as it was fitted to a bare matrix. Give one.';
    throw fileError(file, problem);
  }
  return model.design ? tableRows(file, flags, model.design) : matrixRows(file, flags, model);
}
