import { join, resolve } from 'node:path';
import type { Table } from '../../data/table.js';
import { counted, printable, wrapped } from '../../data/text.js';
import type { FusedEstimator, FusedOptions } from '../../estimators/fused/estimator.js';
import { fileError } from '../../files/faults.js';
import { requireWritable, writeAtomically } from '../../files/write.js';
import type { Columns } from '../../model/fused/columns.js';
import type { AnyFusedModel } from '../../model/fused/load.js';
import { loadModel } from '../../model/load-model.js';
import { brief, type Warning } from '../../model/warnings.js';
import { crossValidate } from '../../selection/cross-validate.js';
import type { TuningGrid } from '../../selection/fused/candidates.js';
import { FusedCriteria } from '../../selection/fused/criteria.js';
import type { FusedCrossValidation } from '../../selection/fused/cross-validation.js';
import { informationCriteria } from '../../selection/information-criteria.js';
import { capitalised } from '../../selection/print.js';
import { holdsMatrix, openTable } from '../file-flags.js';
import { holdsRowsOut } from '../fit-flags.js';
import { flagError, kebabCase, refuseFlags } from '../flag-values.js';
import { withProgress } from '../progress.js';
import { inCommandTerms } from '../reword.js';
import { type Checkpoint, requireSharingFlags, sharedAsAsked } from '../sharing.js';
import { isSpeaker, print, tell } from '../terminal.js';
import type { FusedFlags } from './flags.js';

/** A chosen model in the terms of the file. */
export interface Finding {
  /** The model to save. */
  readonly model: AnyFusedModel;
  readonly lines: readonly string[];
  readonly json: object;
  plot(): string;
}

/** One estimator with its data. */
export interface Job<Model extends AnyFusedModel = AnyFusedModel> {
  readonly estimator: FusedEstimator<readonly unknown[], Model>;
  readonly inputs: readonly unknown[];
  readonly run: {
    readonly weights?: Float64Array;
    readonly offset?: Float64Array;
    readonly grid?: TuningGrid;
  };
  /** What is explained. */
  readonly subject: string;
  readonly notes: readonly string[];
  /** Where a row of the inputs stands in the file. */
  place(row: number): string;
  /** An estimator for another round, from the last one's choice. */
  refine?(model: Model): FusedEstimator<readonly unknown[], Model> | false;
  explain(model: Model): Finding;
}

interface Choice {
  readonly result: FusedCriteria | FusedCrossValidation;
  readonly index: number;
  readonly warnings: readonly Warning[];
}

const MOST_ROUNDS = 3;

export function pathOptions(flags: FusedFlags, maxClusters: number | undefined): FusedOptions {
  const { lambda, lambdaCount, lambdaMinRatio, tolerance } = flags;
  return { lambda, lambdaCount, lambdaMinRatio, tolerance, maxClusters };
}

/** The model with what `predict` needs, and with any members that go back to the file's units. */
export function withColumns<Model extends AnyFusedModel>(
  model: Model,
  columns: Columns,
  members: Partial<Model> = {},
): Model {
  return loadModel<Model>({ ...model, ...members, columns });
}

/** Checks the flags and the outputs, which is quick, and then reads the data. */
export async function openData(
  file: string,
  flags: FusedFlags & { readonly edges?: string },
  categories: readonly string[],
): Promise<Table> {
  const { choose, out, plot, edges } = flags;
  if (holdsRowsOut(choose)) {
    refuseFlags(flags, ['dispersion'], 'is for a criterion, such as --choose bic');
  } else {
    refuseFlags(flags, ['folds', 'seed'], 'needs --choose best or --choose one-standard-error');
  }
  requireSharingFlags(flags);
  if (flags.columns) refuseFlags(flags, ['drop'], 'has no use beside --columns');
  if (out !== undefined && plot !== undefined && resolve(out) === resolve(plot)) {
    throw flagError('--out and --plot must name different files.');
  }
  if (plot !== undefined && /\.(png|jpe?g|pdf)$/i.test(plot)) {
    throw flagError('--plot writes SVG, so give its file the ending .svg.');
  }
  for (const output of [out, plot]) {
    if (output !== undefined && isSpeaker()) await requireWritable(output, [file, edges ?? file]);
  }
  if (holdsMatrix(file, flags)) {
    throw fileError(file, 'this is a bare matrix, but the command needs named columns.');
  }
  const table = await openTable(file, flags, categories);
  if (table.rows < 2)
    throw table.error(`it has ${counted(table.rows, 'row')}, but needs 2 or more.`);
  return table;
}

async function chooseFor(
  { estimator, inputs, run }: Job,
  flags: FusedFlags,
  checkpoint: Checkpoint,
): Promise<Choice> {
  const { choose, threads, folds, seed, dispersion, mpi } = flags;
  const shared = { ...run, threads, copy: false, checkpoint, mpi };
  if (holdsRowsOut(choose)) {
    const result = await withProgress('Cross-validating', (onProgress) =>
      crossValidate(estimator, ...inputs, { ...shared, folds, seed, onProgress }),
    );
    return { result, index: result[`${choose}Index`], warnings: result.warnings };
  }
  const result = await withProgress('Fitting', (onProgress) =>
    informationCriteria(estimator, ...inputs, {
      ...shared,
      criterion: choose,
      dispersion,
      onProgress,
    }),
  );
  return { result, index: result.bestIndex, warnings: result.warnings };
}

function isOfGrid({ code }: Warning): boolean {
  return code === 'BEST_AT_GRID_END' || code === 'NEAR_SATURATION';
}

async function chooseInRounds(
  job: Job,
  flags: FusedFlags,
  checkpoint: Checkpoint,
): Promise<Choice & { rounds: number }> {
  let choice = await chooseFor(job, flags, checkpoint);
  let rounds = 1;
  for (; rounds < MOST_ROUNDS; rounds += 1) {
    const estimator = job.refine?.(choice.result.best);
    if (!estimator) break;
    // A round needs the choice of the one before, so the shares of an array do only the first.
    const folder = flags.checkpoint && join(flags.checkpoint, `sparsepath-round-${rounds + 1}`);
    const next = await chooseFor({ ...job, estimator }, flags, folder);
    // Later rounds keep to the change points of the first, so only its grid can have been too short.
    const earlier = choice.warnings.filter((own) => isOfGrid(own) || own.code === 'NOT_CONVERGED');
    choice = { ...next, warnings: [...earlier, ...next.warnings.filter((own) => !isOfGrid(own))] };
  }
  return { ...choice, rounds };
}

function evidenceOf({ result, index }: Choice): { lines: string[]; json: object } {
  const { lambda, options, path } = result;
  const second = Object.entries(options).map(
    ([name, value]) => ` and ${kebabCase(name)} ${brief(Number(value))}`,
  );
  const penalties = `lambda ${brief(lambda[index])}${second.join('')}`;
  const simplest = lambda.indexOf(lambda.reduce((a, b) => Math.max(a, b)));
  const rival = counted(path.clusterCount[simplest], path.legend.unit);
  const against = (scores: Float64Array): string =>
    index === simplest ? '' : `, against ${brief(scores[simplest])} for ${rival}`;
  if (result instanceof FusedCriteria) {
    const { criterion: name, values } = result;
    const [label, degreesOfFreedom] = [name.toUpperCase(), result.degreesOfFreedom[index]];
    return {
      lines: [
        `${label} chose ${penalties}, with ${brief(degreesOfFreedom)} degree${degreesOfFreedom === 1 ? '' : 's'} of freedom`,
        `${label}: ${brief(values[index])}${against(values)}`,
      ],
      json: { criterion: { name, value: values[index], degreesOfFreedom } },
    };
  }
  const { scheme, metric, folds } = result;
  const [mean, standardError] = [result.mean[index], result.standardError[index]];
  const rule = index === result.bestIndex ? '' : ', within one standard error of the best';
  return {
    lines: [
      `${capitalised(scheme)} chose ${penalties}${rule}`,
      `Held-out ${result.scoreName}: ${brief(mean)} ± ${brief(standardError)}${against(result.mean)}`,
    ],
    json: { crossValidation: { scheme, folds: folds.length, metric, mean, standardError } },
  };
}

/** Chooses the model, and writes and prints what the flags ask for. `renamed` gives some options' flags. */
export async function runJob(
  job: Job,
  flags: FusedFlags,
  renamed?: Readonly<Record<string, string>>,
): Promise<void> {
  const notes = [...new Set(job.notes)];
  for (const note of notes) tell(`note: ${note}`);
  const terms = { place: job.place, splitting: {}, flags: renamed };
  const choice = await sharedAsAsked(flags, (checkpoint) =>
    inCommandTerms(terms, chooseInRounds(job, flags, checkpoint)),
  );
  if (!choice || !isSpeaker()) return;
  const { result, index, warnings, rounds } = choice;
  for (const { message } of warnings) tell(`warning: ${message}`);

  const { path, rows } = result;
  const { model, lines, json, plot } = job.explain(path.at(index));
  if (flags.out !== undefined) await writeAtomically(flags.out, `${JSON.stringify(model)}\n`);
  if (flags.plot !== undefined) await writeAtomically(flags.plot, plot());

  const evidence = evidenceOf(choice);
  const [gap, converged] = [path.gap[index], result.converged[index]];
  if (flags.json) {
    const { kind, lambda, classes } = model;
    const head = { kind, rows, lambda, ...result.options, classes };
    const summary = { ...head, ...json, gap, converged, ...evidence.json, notes, warnings };
    return print([`${JSON.stringify(summary, null, 2)}\n`]);
  }
  const text = [
    ...wrapped(`${capitalised(path.legend.title)}, for ${job.subject}, on ${counted(rows, 'row')}`),
    ...(rounds > 1 ? [`Round ${rounds}, with jumps weighted by the round before`] : []),
    ...evidence.lines,
    `${path.certificate === 'duality' ? 'Duality' : 'Stationarity'} gap: ${gap.toExponential(1)}`,
    '',
    ...lines,
  ];
  return print([`${text.map(printable).join('\n')}\n`]);
}
