// The objective and its optimality conditions, from their definitions. It shares no code with the package.
import { columnsOf, dot, norm, range, sum } from './data.ts';

const LOSSES = {
  gaussian: { value: (y, eta) => (y - eta) ** 2 / 2, mean: (eta) => eta },
  binomial: {
    value: (y, eta) => Math.max(eta, 0) + Math.log1p(Math.exp(-Math.abs(eta))) - y * eta,
    mean: (eta) => 1 / (1 + Math.exp(-eta)),
  },
};

function sharesOf({ estimator, options }) {
  const ratio = options.l1Ratio;
  return {
    Lasso: { norm: 0, l1: 1, ridge: 0 },
    ElasticNet: { norm: 0, l1: ratio ?? 0.5, ridge: 1 - (ratio ?? 0.5) },
    GroupLasso: { norm: 1, l1: 0, ridge: 0 },
    SparseGroupLasso: { norm: 1 - (ratio ?? 0.05), l1: ratio ?? 0.05, ridge: 0 },
  }[estimator];
}

/** A group in the units that the penalty acts on: its columns, and the way to its coefficients. */
function standardizeGroup(columns, weights, { standardize = true, intercept = true }) {
  const covariance = (a, b) => sum(a.map((value, row) => weights[row] * value * b[row]));
  const centre = (column) => {
    const mean = dot(column, weights);
    return column.map((value) => value - mean);
  };
  const shift = intercept ? centre : (column) => column;
  if (standardize !== 'orthonormal') {
    const scales = columns.map((column) => {
      const varies = new Set(column.filter((_, row) => weights[row] > 0)).size > 1;
      return standardize && varies ? Math.sqrt(covariance(centre(column), centre(column))) : 1;
    });
    return {
      columns: columns.map((column, j) => shift(column).map((value) => value / scales[j])),
      rescale: (beta) => beta.map((value, j) => value * scales[j]),
    };
  }
  const basis = [];
  for (const column of columns) {
    let rest = column;
    for (const unit of basis) {
      const along = covariance(centre(rest), centre(unit));
      rest = rest.map((value, row) => value - along * unit[row]);
    }
    const length = Math.sqrt(covariance(centre(rest), centre(rest)));
    if (length > 1e-9 * norm(column)) basis.push(rest.map((value) => value / length));
  }
  const loadings = basis.map((unit) =>
    columns.map((column) => covariance(centre(unit), centre(column))),
  );
  return {
    columns: basis.map(shift),
    rescale: (beta) => loadings.map((loading) => dot(loading, beta)),
  };
}

function blocksOf(problem, weights) {
  const { options } = problem;
  const shares = sharesOf(problem);
  const columns = columnsOf(problem.x);
  const labels = options.groups ?? range(columns.length);
  return [...new Set(labels)].map((label) => {
    const members = range(columns.length).filter((col) => labels[col] === label);
    const block = standardizeGroup(
      members.map((col) => columns[col]),
      weights,
      options,
    );
    return {
      ...block,
      members,
      normWeight: shares.norm * (options.groupWeights?.[label] ?? Math.sqrt(block.columns.length)),
      l1Weights: members.map((col) => shares.l1 * (options.l1Weights?.[col] ?? 1)),
    };
  });
}

/** The distance from a block's negative gradient to the subgradients of its penalty. */
function blockViolation({ normWeight, l1Weights }, beta, gradient, lambda) {
  const length = norm(beta);
  const rest = gradient.map((slope, j) => {
    if (beta[j] === 0) return Math.max(Math.abs(slope) - lambda * l1Weights[j], 0);
    return slope - lambda * ((normWeight * beta[j]) / length + l1Weights[j] * Math.sign(beta[j]));
  });
  return length > 0 ? norm(rest) : Math.max(norm(rest) - lambda * normWeight, 0);
}

/** For { estimator, options, x, y, run }, a function from a model to its objective and worst violation. */
export function checker(problem) {
  const { x, y, options, run = {} } = problem;
  const given = run.weights ?? y.map(() => 1);
  const total = sum(given);
  const weights = given.map((weight) => weight / total);
  const loss = LOSSES[options.family ?? 'gaussian'];
  const blocks = blocksOf(problem, weights);
  return ({ lambda, intercept, coefficients }) => {
    const ridge = (options.ridge ?? 0) + lambda * sharesOf(problem).ridge;
    const eta = x.map((row, i) => intercept + (run.offset?.[i] ?? 0) + dot(row, coefficients));
    const residual = y.map((value, i) => weights[i] * (value - loss.mean(eta[i])));
    let objective = sum(y.map((value, i) => weights[i] * loss.value(value, eta[i])));
    let violation = Math.abs(options.intercept === false ? intercept : sum(residual));
    for (const block of blocks) {
      const beta = block.rescale(block.members.map((col) => coefficients[col]));
      const gradient = block.columns.map((column, j) => dot(column, residual) - ridge * beta[j]);
      objective +=
        lambda * (block.normWeight * norm(beta) + dot(beta.map(Math.abs), block.l1Weights));
      objective += (ridge * dot(beta, beta)) / 2;
      violation = Math.max(violation, blockViolation(block, beta, gradient, lambda));
    }
    return { objective, violation };
  };
}

/** The loss of the intercept and offset alone, which is the unit of `gap`. */
export function nullLoss({ y, options, run = {} }) {
  const weights = run.weights ?? y.map(() => 1);
  const loss = LOSSES[options.family ?? 'gaussian'];
  const average = (term, level) =>
    dot(
      y.map((value, i) => term(value, level + (run.offset?.[i] ?? 0))),
      weights,
    ) / sum(weights);
  let [low, high] = options.intercept === false ? [0, 0] : [-1e3, 1e3];
  for (let step = 0; step < 80; step += 1) {
    const middle = (low + high) / 2;
    if (average((value, eta) => value - loss.mean(eta), middle) > 0) low = middle;
    else high = middle;
  }
  return average(loss.value, low);
}
