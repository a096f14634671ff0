// A user's program, compiled against the installed package as an ES module and as CommonJS.
import { ok } from 'node:assert';
import {
  type CustomFamily,
  crossValidate,
  Design,
  DgLars,
  ElasticGradientDescent,
  Fabs,
  type FittedTransformation,
  type Float64Matrix,
  FusedLasso,
  type GradientSelectorModel,
  Graph,
  GraphFusedLasso,
  GroupElasticNet,
  GroupFusedLasso,
  GroupLasso,
  informationCriteria,
  KernelGradientSelector,
  KernelRegression,
  type KernelRegressionModel,
  type Label,
  Lars,
  Lasso,
  loadModel,
  type MultiOutputModel,
  type Path,
  plotFit,
  type SignalModel,
  type StagewiseModel,
  type Survival,
  type SurvivalCurves,
  type SurvivalModel,
  stabilitySelection,
  TransformationModel,
} from 'sparsepath';
import { loadModel as loadAnywhere } from 'sparsepath/model';

const x = Array.from({ length: 50 }, (_, row) => [1, 2, 3].map((col) => Math.sin(row * col)));
const y = x.map(([first, second]) => 2 * first - second);
const estimator = new GroupLasso({ groups: ['a', 'a', 'b'] });

// @ts-expect-error The types must be strict enough to catch a misspelt option.
export const misspelt = () => new GroupLasso({ groups: [], lamda: [1] });

crossValidate(estimator, x, y).then((cv) => {
  const path: Path = cv.path;
  ok(loadAnywhere(cv.best.toJSON()).predict(x).length === x.length);
  const predictions: Float64Array = loadModel(JSON.parse(JSON.stringify(cv.best))).predict(x);
  ok(path.converged.every(Boolean));
  ok(predictions.every((value, row) => Math.abs(value - y[row]) < 0.01));
});

// The family sets the types of the response and of the models.
const labels = y.map((value) => ['low', 'middle', 'high'][Number(value > -1) + Number(value > 1)]);
const classifier: MultiOutputModel = new Lasso({ family: 'multinomial', lambda: 0.01 })
  .fitSync(x, labels)
  .at(0);
const chances: Float64Matrix = classifier.predict(x);
const classes: Label[] = classifier.predict(x, { type: 'class' });
ok(chances.cols === 3 && classes.includes('middle'));

const lives: Survival = {
  time: y.map((value, row) => Math.exp(Math.cos(row) - value)),
  status: y.map((_, row) => row % 5 > 0),
};
const cox = new GroupElasticNet({
  family: { name: 'cox', ties: 'breslow' },
  groups: ['a', ['a', 'b'], 'b'],
});
crossValidate(cox, x, lives, { folds: 3, metric: 'concordance' }).then(({ best }) => {
  const saved = loadModel<SurvivalModel>(best.toJSON());
  const curves: SurvivalCurves = saved.survival(x, { times: [0.5, 2] });
  ok(curves.data[0] > curves.data[1] && best.baseline.length === 1);
});

const squares: CustomFamily = {
  name: 'custom',
  convex: true,
  evaluate(response, eta) {
    const gradient = eta.map((link, row) => link - response[row]);
    return { loss: gradient.map((miss) => miss ** 2 / 2), gradient, curvature: eta.map(() => 1) };
  },
};
const pilot = new Lasso({ family: squares, lambda: 0.01 }).fitSync(x, y).at(0);
const refined = new Lasso({
  adaptive: { pilot },
  penalty: { name: 'mcp', gamma: 4 },
  lower: -0.5,
  maxGroups: 2,
}).fitSync(x, y, { lambda: 0.01, start: pilot });
ok(refined.certificate === 'stationarity' && refined.at(0).coefficients[1] === -0.5);

// A design's response sets the type of its y.
const records = x.map(([dose, age], row) => ({ dose, age, band: labels[row], y: y[row] }));
const design = new Design(records, { response: 'y', add: [{ naturalSpline: 'dose', df: 3 }] });
crossValidate(new GroupLasso(), design, design.y, {
  grid: { ridge: [0, 1] },
  predictions: true,
}).then((cv) => {
  const heldOut: Float64Array = cv.predictions();
  const fitted: Float64Array = cv.best.predict(records, { unseen: 'reference' });
  ok(cv.options.ridge === 0 && heldOut.every((value, row) => Math.abs(value - fitted[row]) < 0.1));
});
stabilitySelection(new GroupLasso(), design, design.y, { size: 2, subsamples: 4 }).then((stable) =>
  ok(stable.selected.includes('dose')),
);

// A fused estimator sets the types of its data and of its models.
const signal = x.map(([first], row) => Number(row >= 20) + first / 10);
informationCriteria(new GroupFusedLasso({ adaptive: true }), signal).then(({ best }) => {
  const { changePoints, fitted } = loadModel<SignalModel>(best.toJSON());
  ok(changePoints.includes(20) && fitted instanceof Float64Array && fitted[20] > 0.9);
  ok(plotFit(best, { y: signal }).includes('<svg'));
});
const bands = new GraphFusedLasso({ edges: Graph.chain(['low', 'middle', 'high']) });
crossValidate(bands, labels, y, { folds: 3 }).then(({ best }) => {
  const effects: Float64Array = best.predict(['low', 'high']);
  ok(effects[0] < -1 && effects[1] > 1);
});
informationCriteria(new FusedLasso(), x, y, { grid: { l1: [0.5] } }).then(({ options }) => {
  const l1: number | undefined = options.l1;
  ok(l1 === 0.5);
});

// A stagewise estimator sets the axis of its results, and the options of its criteria.
crossValidate(new Lars({ method: 'lasso' }), x, y, { folds: 3 }).then((cv) => {
  const lambda: Float64Array = cv.lambda;
  const loaded = loadModel<StagewiseModel>(cv.best.toJSON());
  ok(lambda[cv.bestIndex] === loaded.lambda && loaded.predict(x).length === x.length);
});
crossValidate(new ElasticGradientDescent({ maxTime: 1 }), x, y, { grid: { l1Ratio: [0, 1] } }).then(
  (cv) => {
    const time: Float64Array = cv.path.time;
    ok(cv.grid.length === 2 && time[0] === 0);
  },
);
informationCriteria(new DgLars(), x, y, { dispersion: 'deviance' }).then(({ values, path }) =>
  ok(values.length === path.length),
);

// So do the estimators whose models are not linear in x.
const single = x.map(([first]) => [first]);
crossValidate(new KernelRegression({ method: 'flow', bandwidth: 1 }), single, y).then((cv) => {
  const time: Float64Array = cv.time;
  const loaded = loadModel<KernelRegressionModel>(cv.best.toJSON());
  ok(time[cv.bestIndex] === loaded.time && plotFit(loaded, { y }).includes('<svg'));
});
informationCriteria(new KernelRegression(), x, y, {
  criterion: 'gcv',
  grid: { bandwidth: [1, 2] },
}).then(({ grid, best, options }) => {
  const lambda: Float64Array = grid[1].lambda;
  ok(lambda.length > 1 && best.bandwidth === options.bandwidth);
});
const sides = x.map(([first]) => (first > 0 ? 'right' : 'left'));
new KernelGradientSelector({ maxGroups: 1 }).fit(x, sides).then((path) => {
  const model = loadModel<GradientSelectorModel>(path.at(-1).toJSON());
  const classes: Label[] = model.predict(x, { type: 'class' });
  ok(model.selected[0] === 0 && classes[1] === 'right');
});
informationCriteria(new TransformationModel(), single, y, { at: [0, 1], criterion: 'bic' }).then(
  (result) => {
    const knots: Float64Array = result.knots;
    const model = loadModel<FittedTransformation>(result.best.toJSON());
    ok(knots[result.bestIndex] === model.knots && model.intervals().length === 1);
  },
);

export const mistakes = [
  // @ts-expect-error A kernel regression has no likelihood.
  () => informationCriteria(new KernelRegression(), x, y, { criterion: 'aic' }),
  // @ts-expect-error Ridge runs along lambda.
  () => new KernelRegression().fitSync(x, y).time.length,
  // @ts-expect-error Only DgLars estimates a dispersion by name.
  () => informationCriteria(new Lars(), x, y, { dispersion: 'deviance' }),
  // @ts-expect-error Only the rank family takes censored times.
  () => crossValidate(new Fabs({ family: 'gaussian' }), x, { time: y, status: y }),
  // @ts-expect-error A graph's rows need their nodes.
  () => bands.fitSync(y),
  // @ts-expect-error One column is no response for the Cox model.
  () => cox.fitSync(design, design.y),
  // @ts-expect-error The Cox model takes times and events.
  () => cox.fitSync(x, y),
  // @ts-expect-error Several responses come as a matrix.
  () => new Lasso({ family: 'multiGaussian' }).fitSync(x, y),
  // @ts-expect-error Cox has two rules for ties.
  () => new Lasso({ family: { name: 'cox', ties: 'exact' } }),
  // @ts-expect-error Only a Cox model has survival curves.
  () => pilot.survival(x),
];
