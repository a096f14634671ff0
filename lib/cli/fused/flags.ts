import type { Command } from 'commander';
import { GRAPH_FAMILIES, type GraphFamilyName } from '../../model/fused/graph-family.js';
import type { FusedCriterion } from '../../selection/fused/criteria.js';
import type { FileFlags } from '../file-flags.js';
import { choiceOf, integer, kebabCase, number, numbers, repeated } from '../flag-values.js';
import { addSharingFlags, type SharingFlags } from '../sharing.js';

type Names = readonly string[];

/** What `segment`, `fuse` and `levels` share. */
export interface FusedFlags extends FileFlags, SharingFlags {
  readonly response?: Names;
  readonly columns?: Names;
  readonly drop?: Names;
  readonly factor?: Names;
  readonly weights?: string;
  readonly time?: string;
  readonly missing?: 'error' | 'drop';
  readonly l1?: readonly number[];
  readonly lambda?: readonly number[];
  readonly lambdaCount?: number;
  readonly lambdaMinRatio?: number;
  readonly tolerance?: number;
  readonly choose?: FusedCriterion | 'best' | 'oneStandardError';
  readonly dispersion?: number;
  readonly folds?: number;
  readonly seed?: number;
  readonly threads?: number;
  readonly out?: string;
  readonly plot?: string;
  readonly json?: true;
}

export interface SegmentFlags extends FusedFlags {
  readonly lags?: number;
  readonly family?: 'gaussian' | 'binomial';
  readonly l1Ratio?: number;
  readonly twoStep?: true;
  readonly minLength?: number;
  readonly adaptive: boolean;
  readonly refit: boolean;
  readonly intercept: boolean;
  readonly standardize: boolean;
  readonly maxSegments?: number;
}

export interface FuseFlags extends FusedFlags {
  readonly node?: string;
  readonly edges?: string;
  readonly edgeColumns?: Names;
  readonly coordinates?: Names;
  readonly neighbours?: number;
  readonly covariates?: Names;
  readonly offset?: string;
  readonly exposure?: string;
  readonly family?: GraphFamilyName;
  readonly adaptive?: boolean;
  readonly groupLambda?: readonly number[];
  readonly maxClusters?: number;
}

export function addColumnFlags(command: Command): void {
  command
    .option('--drop <columns>', 'leave these out', repeated)
    .option('--factor <columns>', 'read these predictors as categories', repeated)
    .option('--weights <column>', 'how many times each row counts')
    .option('--missing <rule>', 'error (default), or drop the rows', choiceOf(['error', 'drop']));
}

export function addChoiceFlags(
  command: Command,
  l1 = 'the penalties on coefficients to try (default: a search)',
): void {
  const rules = [
    'aic',
    'bic',
    'ebic',
    'hbic',
    'gcv',
    'egcv',
    'best',
    'oneStandardError',
  ] as const satisfies readonly FusedFlags['choose'][];
  command
    .option('--l1 <numbers>', l1, numbers)
    .option('--lambda <numbers>', 'the fusion penalties to try, in place of the grid', numbers)
    .option('--lambda-count <integer>', 'the length of the grid (default: 100)', integer)
    .option('--lambda-min-ratio <number>', "the grid's end over its start", number)
    .option('--tolerance <number>', 'the largest gap allowed (default: 1e-7)', number)
    .optionsGroup('Choosing:')
    .option(
      '--choose <rule>',
      `${rules.map(kebabCase).join(', ')} (default: by the model)`,
      choiceOf(rules),
    )
    .option('--dispersion <number>', 'for a criterion: the known variance of the noise', number)
    .option('--folds <integer>', 'for held-out rows: the number of folds (default: 10)', integer)
    .option('--seed <integer>', 'fixes the folds (default: 0)', integer)
    .option('--threads <integer>', 'the most threads to use (default: all cores)', integer)
    .option('--mpi', 'under mpirun or srun, share the folds and grid among the ranks')
    .optionsGroup('Output:')
    .option('--out <file>', 'save the model as JSON')
    .option('--plot <file>', 'draw the model as SVG')
    .option('--json', 'print one JSON object');
  addSharingFlags(command);
}

export function addSegmentFlags(command: Command): void {
  command
    .optionsGroup('Columns (lists have commas, and a flag may be repeated):')
    .option('--time <column>', 'numbers or dates (default: a column that looks so, or row order)')
    .option(
      '--columns <columns>',
      'the channels, or the predictors (default: all others)',
      repeated,
    )
    .option('--response <columns>', 'find changes in the regression of these', repeated)
    .option('--lags <integer>', 'predict the response, or all channels, from their past', integer);
  addColumnFlags(command);
  command
    .optionsGroup('Model:')
    .option('--max-segments <integer>', 'the most segments that a model may have', integer)
    .option('--no-adaptive', 'fit once, with equal weights on all jumps')
    .option('--no-standardize', 'penalise the columns in their own units')
    .option('--family <name>', 'gaussian or binomial', choiceOf(['gaussian', 'binomial']))
    .option('--no-intercept', 'leave out the intercept of a regression')
    .option('--no-refit', "keep a regression's shrunken coefficients")
    .option('--min-length <integer>', 'shorter segments join a neighbour in the refit', integer)
    .option('--two-step', 'find the segments first, and then a lasso on each')
    .option('--l1-ratio <number>', 'the L1 share of an elastic net (default: 1)', number);
  addChoiceFlags(command);
}

export function addFuseFlags(command: Command): void {
  command
    .optionsGroup('The graph:')
    .option('--node <column>', 'the place of each row')
    .option('--edges <file>', 'pairs of neighbouring places, or of columns, and perhaps a weight')
    .option('--edge-columns <columns>', "that file's two ends, and any weight", repeated)
    .option('--coordinates <columns>', 'where each row is, for the graph or the map', repeated)
    .option('--neighbours <integer>', 'join the nearest places, and do not triangulate', integer)
    .option('--time <column>', 'give each place an effect at each time')
    .optionsGroup('Columns (lists have commas, and a flag may be repeated):')
    .option('--response <column>', 'what to predict', repeated)
    .option('--covariates <columns>', 'predictors beside the effects of places', repeated)
    .option(
      '--columns <columns>',
      'with no places: the predictors, in order (default: all)',
      repeated,
    )
    .option('--offset <column>', 'added to the linear predictor')
    .option('--exposure <column>', 'for counts: its logarithm is added to the linear predictor');
  addColumnFlags(command);
  command
    .optionsGroup('Model:')
    .option(
      '--family <name>',
      `${GRAPH_FAMILIES.map(kebabCase).join(', ')} (default: by the response)`,
      choiceOf(GRAPH_FAMILIES),
    )
    .option('--adaptive', 'penalise an edge less if its ends differ much (default)')
    .option('--no-adaptive', 'penalise each edge by its weight alone')
    .option('--max-clusters <integer>', 'the most clusters that a model may have', integer)
    .option(
      '--group-lambda <numbers>',
      'the penalties on covariates to try (default: a search)',
      numbers,
    );
  addChoiceFlags(command);
}
