#include "solvers/kernel_regression/path.hpp"

#include "runtime/random.hpp"

namespace sparsepath {
namespace {

/** The loss of a fitted value less that of 0, in a form where an outlier rounds nothing away. */
double lossOverNull(double y, double fitted, bool isAbsolute) {
  if (!isAbsolute) return fitted * (fitted - 2 * y);
  const double near = std::clamp(y, -std::abs(fitted), std::abs(fitted));
  return std::abs(near - fitted) - std::abs(near);
}

/** The position at which a trial without a fifth of the rows gives up on them, if it does. */
std::optional<double> horizonOf(KernelProblem& problem, Values weights) {
  const auto& [x, target, settings, team, kernel] = problem;
  constexpr Index kParts = 5;
  // The first steps are too short to show a trend.
  constexpr double kLeastSteps = 100;
  IndexList rows = firstIndices(x.rows());
  std::erase_if(rows, [&](Index row) { return weights[row] == 0; });
  if (length(rows) < kParts) return std::nullopt;
  Random(settings.seed).shuffle(rows);
  Vector kept(weights.begin(), weights.end());
  for (Index k = 0; k < length(rows) / kParts; ++k) kept[rows[k]] = 0;

  const KernelSample sample(x, target, kept, settings, team);
  const std::unique_ptr<KernelSolver> solver = problem.solverFor(sample);
  const double earliest = settings.runsAlongLambda() ? 0 : kLeastSteps * solver->stepSize();
  const double unit = std::max(largestMagnitude(sample.y()), kTiniest);
  double lowest = kInfinity;
  Index waited = 0;
  Vector fitted(x.rows() - sample.size());
  for (const double position : solver->defaultPositions()) {
    if (!solver->predictAt(position, fitted)) break;
    double error = 0;
    for (Index at = 0; at < length(fitted); ++at) {
      const Index row = sample.rows()[sample.size() + at];
      if (weights[row] == 0) continue;
      const double y = (target[row] - sample.intercept()) / unit;
      error += weights[row] * lossOverNull(y, fitted[at] / unit, settings.isRobust());
    }
    waited = error < lowest ? 0 : waited + 1;
    lowest = std::min(lowest, error);
    if (waited >= settings.patience && position >= earliest) return position;
  }
  return std::nullopt;
}

/** Drops the positions beyond the horizon, if there are any. The first stays. */
bool cutAt(double horizon, Vector& positions) {
  const double sign = positions.front() < positions.back() ? 1 : -1;
  const auto beyond = std::find_if(positions.begin() + 1, positions.end(), [&](double position) {
    return sign * position > sign * horizon;
  });
  const bool isCut = beyond != positions.end();
  positions.erase(beyond, positions.end());
  return isCut;
}

double devianceOf(const KernelSample& sample, Values fitted) {
  double deviance = 0;
  for (Index row = 0; row < sample.size(); ++row) {
    deviance += sample.weights()[row] * square(sample.y()[row] - fitted[row]);
  }
  return deviance;
}

void record(const KernelSample& sample, const KernelFit& fit, bool keepsFitted,
            KernelRegressionPath& path) {
  if (!allFinite(fit.coefficients) || !allFinite(fit.fitted)) throwKernelOverflow();
  const Indices rows = sample.rows();
  path.values.resize(path.values.size() + rows.size());
  const MutableValues own = MutableValues(path.values).last(rows.size());
  if (keepsFitted) {
    scatter(fit.fitted, rows, own);
    for (double& value : own) value += sample.intercept();
  } else {
    scatter(fit.coefficients, rows.first(sample.size()), own);
  }
  double bound = 0;
  for (Index row = 0; row < sample.size(); ++row) {
    bound = std::max(bound, std::abs(fit.coefficients[row]) / sample.weights()[row]);
  }
  path.bounds.push_back(bound);
  path.gaps.push_back(fit.gap);
  path.freedoms.push_back(fit.freedom);
  path.deviances.push_back(devianceOf(sample, fit.fitted));
}

/** A row of weight w > 1 stands for w rows, of which one is left out. */
void assess(const KernelSample& sample, const KernelLeverage& leverage,
            KernelRegressionPath& path) {
  const auto& [remainders, deleted] = leverage;
  double squares = remainders.empty() ? kInfinity : 0;
  for (Index row = 0; row < length(remainders); ++row) {
    const double weight = sample.weights()[row];
    const double kept = weight > 1 ? weight * remainders[row] / (weight - 1 + remainders[row]) : 1;
    squares += weight * square(kept * deleted[row]);
  }
  path.traces.push_back(static_cast<double>(sample.size()) - sum(remainders));
  path.leaveOneOut.push_back(std::isnan(squares) ? kInfinity : squares / sum(sample.weights()));
}

}  // namespace

KernelRegressionPath fitKernelRegression(KernelProblem& problem, Values weights,
                                         const ProgressCallback& onProgress) {
  const auto& [x, target, settings, team, kernel] = problem;
  const bool isGiven = !settings.grid.values.empty();
  const std::optional<double> horizon =
      !isGiven && settings.patience > 0 ? horizonOf(problem, weights) : std::nullopt;
  const KernelSample sample(x, target, weights, settings, team);
  const std::unique_ptr<KernelSolver> solver = problem.solverFor(sample);
  KernelRegressionPath path;
  path.intercept = sample.intercept();
  path.scales = sample.scales();
  path.stepSize = solver->stepSize();
  Vector stations = isGiven ? settings.grid.values : solver->defaultPositions();
  if (horizon && cutAt(*horizon, stations)) path.stopReason = "overfits";
  path.values.reserve(stations.size() * weights.size());

  // The null model stands in if no other is had.
  KernelFit last{Vector(sample.size()), Vector(x.rows()), kInfinity};
  path.nullDeviance = devianceOf(sample, last.fitted);
  if (!std::isfinite(path.nullDeviance)) throwKernelOverflow();
  for (const double station : stations) {
    team.checkCancelled();
    std::optional<KernelFit> fit = solver->fitAt(station);
    if (!fit) {
      path.stopReason = "singularKernel";
      break;
    }
    // A larger bound gains nothing once lambda has stopped falling.
    if (!isGiven && last.lambda && fit->lambda >= *last.lambda * (1 - 1e-9)) break;
    last = std::move(*fit);
    path.positions.push_back(last.lambda.value_or(station));
    record(sample, last, settings.penalizesPredictions, path);
    if (settings.assesses) assess(sample, solver->leverage(last), path);
    onProgress(length(path.positions), length(stations));
  }
  path.reached = std::max(length(path.positions), Index{1});
  if (isGiven) path.positions = settings.grid.values;
  if (path.positions.empty()) throwKernelOverflow();
  while (path.gaps.size() < path.positions.size()) {
    record(sample, last, settings.penalizesPredictions, path);
    if (settings.assesses) assess(sample, {}, path);
  }
  return path;
}

}  // namespace sparsepath
