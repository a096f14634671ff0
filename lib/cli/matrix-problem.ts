import type { Label } from '../data/labels.js';
import { checkMatrix } from '../data/matrix.js';
import { fileError } from '../files/faults.js';
import { listedColumns, NO_HEADER } from './columns.js';
import { matrixIn } from './file-flags.js';
import type { FitFlags } from './fit-flags.js';
import { flagError, refuseFlags } from './flag-values.js';
import { readGroups } from './json-files.js';
import type { Problem } from './problem.js';
import { ifGiven, readOffsets, readRowLabels, readRowNumbers, readRowValues } from './row-files.js';

const NEED_NAMES = [
  ...(['drop', 'factor', 'spline', 'naturalSpline', 'polynomial', 'interaction', 'lag'] as const),
  ...(['group', 'missing', 'exposure', 'event', 'reference', 'unseen'] as const),
];

async function responseOf(
  flags: FitFlags,
  rows: number,
  own: Float64Array | undefined,
): Promise<Problem['y']> {
  const [file, another] = flags.response ?? [];
  if (another !== undefined) throw flagError('For a bare matrix, --response must be one file.');
  const readsTime = flags.status !== undefined;
  const y = (await ifGiven(readsTime ? readRowNumbers : readRowValues, file, rows)) ?? own;
  if (y === undefined) throw flagError('--response must name a file, as a bare matrix has none.');
  if (flags.status === undefined) return y;
  return {
    time: y as Float64Array,
    status: await readRowNumbers(flags.status, rows),
    start: await ifGiven(readRowNumbers, flags.start, rows),
    strata: await ifGiven(readRowLabels, flags.strata, rows),
  };
}

async function groupsOf(file: string, cols: number): Promise<Label[]> {
  const groups = await readGroups(file, cols);
  if (Array.isArray(groups)) return groups;
  throw fileError(file, 'a bare matrix has no names, so it needs a label for each column.');
}

async function validationOf(
  file: string,
  flags: FitFlags,
  cols: number,
): Promise<Problem['splitting']['validation']> {
  const { x, y } = await matrixIn(file, flags, cols);
  if (y !== undefined) return { x, y };
  throw fileError(file, 'a validation set must hold its response, as a table or LIBSVM file does.');
}

export async function matrixProblem(file: string, flags: FitFlags): Promise<Problem> {
  refuseFlags(flags, NEED_NAMES, 'needs named columns, which a bare matrix lacks');
  const { x, y: own, firstIndex } = await matrixIn(file, flags);
  const { rows, cols } = checkMatrix(x);
  const { ordered, validation } = flags;
  return {
    x,
    y: await responseOf(flags, rows, own),
    cols,
    groups: await ifGiven(groupsOf, flags.groups, cols),
    kept: listedColumns(NO_HEADER, flags.keep),
    rowData: {
      weights: await ifGiven(readRowNumbers, flags.weights, rows),
      offset: await ifGiven(readOffsets, flags.offset, rows),
    },
    splitting: {
      groups: await ifGiven(readRowLabels, flags.foldGroups, rows),
      ordered:
        typeof ordered === 'string' ? { time: await readRowNumbers(ordered, rows) } : ordered,
      validation:
        validation === undefined
          ? undefined
          : await validationOf(validation, { ...flags, firstIndex }, cols),
    },
    notes: [],
    place: (row) => `row ${row}`,
  };
}
