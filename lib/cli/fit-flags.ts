import type { Command } from 'commander';
import { FAMILY_NAMES, type FamilyName } from '../model/families.js';
import { CRITERION_NAMES } from '../selection/criterion.js';
import { METRIC_NAMES, type PathMetric } from '../selection/metrics.js';
import type { FileFlags } from './file-flags.js';
import {
  choiceOf,
  integer,
  kebabCase,
  number,
  numbers,
  repeated,
  type Variant,
  variantOf,
} from './flag-values.js';
import { addSharingFlags, type SharingFlags } from './sharing.js';
import { addStepFlags, STEP_METHODS, type StepFlags, type StepMethod } from './step-flags.js';

type Columns = readonly string[];

/** Each names a column of a table, or a file beside a bare matrix. */
export interface RoleFlags {
  readonly response?: Columns;
  readonly status?: string;
  readonly event?: string;
  readonly start?: string;
  readonly strata?: string;
  readonly weights?: string;
  readonly offset?: string;
  readonly exposure?: string;
  readonly foldGroups?: string;
  readonly ordered?: string | true;
}

export interface TermFlags {
  readonly drop?: Columns;
  readonly factor?: Columns;
  readonly reference?: readonly string[];
  readonly spline?: Columns;
  readonly naturalSpline?: Columns;
  readonly polynomial?: Columns;
  readonly interaction?: Columns;
  readonly lag?: Columns;
  readonly group?: Columns;
  readonly groups?: string;
  readonly keep?: Columns;
  readonly missing?: 'error' | 'drop' | 'impute';
}

const METHODS = [
  'lasso',
  'elasticNet',
  'groupLasso',
  'sparseGroupLasso',
  'groupElasticNet',
] as const;
export type Method = (typeof METHODS)[number];

export interface ModelFlags {
  readonly family?: Variant<FamilyName | 'rank' | 'smoothedZeroOne'>;
  readonly method?: Method | StepMethod;
  readonly l1Ratio?: readonly number[];
  readonly ridge?: readonly number[];
  readonly penalty?: Variant<'mcp' | 'scad'>;
  readonly refit?: Variant<'mle' | 'relaxed' | 'ridge'>;
  readonly hierarchical?: true;
  readonly lambda?: readonly number[];
  readonly lambdaCount?: number;
  readonly lambdaMinRatio?: number;
  readonly maxGroups?: number;
  readonly tolerance?: number;
}

const RULES = ['best', 'oneStandardError', ...CRITERION_NAMES] as const;

export function holdsRowsOut(rule: string | undefined): rule is 'best' | 'oneStandardError' {
  return rule === 'best' || rule === 'oneStandardError';
}

export interface ChoiceFlags {
  readonly choose: (typeof RULES)[number];
  readonly folds?: number;
  readonly repeats?: number;
  readonly validation?: string;
  readonly unseen?: 'error' | 'reference';
  readonly metric?: PathMetric;
  readonly seed: number;
  readonly threads?: number;
  readonly mpi?: true;
  readonly spread?: 'columns' | 'folds';
}

interface OutputFlags {
  readonly out?: string;
  readonly report?: string;
  readonly json?: true;
}

export interface FitFlags
  extends FileFlags,
    RoleFlags,
    TermFlags,
    ModelFlags,
    StepFlags,
    ChoiceFlags,
    SharingFlags,
    OutputFlags {}

function addRoleFlags(command: Command): void {
  command
    .optionsGroup('Roles (a column; for a bare matrix, a file):')
    .option('--response <columns>', 'what to predict; for cox, the time', repeated)
    .option('--status <column>', 'for cox: 1 for an event and 0 for a censored time')
    .option('--event <label>', 'the status that marks an event, if it is not 1')
    .option('--start <column>', 'for cox: when each row comes to be at risk')
    .option('--strata <column>', 'for cox: each label has its own baseline hazard')
    .option('--weights <column>', 'how many times each row counts')
    .option('--offset <column>', 'added to the linear predictor')
    .option('--exposure <column>', 'for counts: its logarithm is added to the linear predictor');
}

function addTermFlags(command: Command): void {
  command
    .optionsGroup('Terms (lists have commas, and a flag may be repeated):')
    .option('--drop <columns>', 'leave these out', repeated)
    .option('--factor <columns>', 'read these as categories', repeated)
    .option(
      '--reference <column=level>',
      'the level that the others are measured against',
      repeated,
    )
    .option('--spline <columns>', 'cubic B-splines, such as age or age:6 for 6 columns', repeated)
    .option('--natural-spline <columns>', 'natural splines, likewise', repeated)
    .option('--polynomial <columns>', 'polynomials, such as age:2 for degree 2', repeated)
    .option('--interaction <terms>', 'products of terms, such as age:sex', repeated)
    .option('--lag <columns>', 'earlier rows, such as sales:3 for lags 1 to 3', repeated)
    .option('--group <label=terms>', 'select these terms together', repeated)
    .option('--groups <file>', 'JSON: a label for each predictor, or terms by label')
    .option('--keep <groups>', 'never penalise these', repeated)
    .option(
      '--missing <rule>',
      'error (default), drop the rows, or impute',
      choiceOf(['error', 'drop', 'impute']),
    );
}

function addModelFlags(command: Command): void {
  const families = [...FAMILY_NAMES.filter((name) => name !== 'custom'), 'rank', 'smoothedZeroOne'];
  const methods = [...METHODS, ...STEP_METHODS];
  command
    .optionsGroup('Model:')
    .option(
      '--family <name[:parameter]>',
      `${families.map(kebabCase).join(', ')} (default: by the response)`,
      variantOf(families),
    )
    .option(
      '--method <name>',
      `${methods.map(kebabCase).join(', ')} (default: by the groups and --l1-ratio)`,
      choiceOf(methods),
    )
    .option('--l1-ratio <numbers>', 'the L1 share; of several, the best is chosen', numbers)
    .option('--ridge <numbers>', 'a fixed ridge term, likewise', numbers)
    .option('--penalty <name[:gamma]>', 'mcp or scad', variantOf(['mcp', 'scad']))
    .option(
      '--refit <name[:numbers]>',
      'fit what is selected again: mle, relaxed[:gamma] or ridge:strength',
      variantOf(['mle', 'relaxed', 'ridge']),
    )
    .option('--hierarchical', 'refit with the parts of each selected interaction')
    .option('--lambda <numbers>', 'the penalties to try, in place of the grid', numbers)
    .option('--lambda-count <integer>', 'the length of the grid (default: 100)', integer)
    .option('--lambda-min-ratio <number>', "the grid's end over its start", number)
    .option('--max-groups <integer>', 'the most groups that a model may use', integer)
    .option('--tolerance <number>', 'the largest gap allowed (default: 1e-7)', number);
}

function addChoiceFlags(command: Command): void {
  const metrics = [...METRIC_NAMES, 'trimmedRmse'];
  command
    .optionsGroup('Choosing:')
    .option('--choose <rule>', RULES.map(kebabCase).join(', '), choiceOf(RULES), 'best')
    .option('--folds <integer>', 'the number of folds (default: 10)', integer)
    .option('--fold-groups <column>', 'rows with the same label stay in one fold')
    .option('--repeats <integer>', 'draw the folds this often', integer)
    .option('--ordered [column]', 'train on the past only, by this time or by row order')
    .option('--validation <file>', 'score on these rows, in place of folds')
    .option(
      '--unseen <rule>',
      'for a new level there: error (default) or reference',
      choiceOf(['error', 'reference']),
    )
    .option('--metric <name>', metrics.map(kebabCase).join(', '), choiceOf(metrics))
    .option('--seed <integer>', 'fixes the folds', integer, 0)
    .option('--threads <integer>', 'the most threads to use (default: all cores)', integer)
    .option('--mpi', 'under mpirun or srun, share the work among the ranks')
    .option(
      '--spread <what>',
      'what the ranks divide: columns (default, where it can be) or folds',
      choiceOf(['columns', 'folds']),
    );
}

export function addFitFlags(command: Command): void {
  addRoleFlags(command);
  addTermFlags(command);
  addModelFlags(command);
  addStepFlags(command);
  addChoiceFlags(command);
  command
    .optionsGroup('Output:')
    .option('--out <file>', 'save the model as JSON')
    .option('--report <file>', 'write one HTML page that explains the model')
    .option('--json', 'print one JSON object');
  addSharingFlags(command);
}
