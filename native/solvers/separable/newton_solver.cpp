#include "solvers/separable/newton_solver.hpp"

#include "kernels/dispatch.hpp"
#include "kernels/linear_algebra.hpp"

namespace sparsepath {
namespace {

constexpr Index kLargestFactor = 4096;
constexpr Index kMostIterations = 1000;
/** About what a solve takes with a fresh factor. */
constexpr Index kFreshIterations = 2;
/** How much faster a multiply-add is in a factorisation than in a matrix-vector product. */
constexpr double kFactorSpeedup = 3;
constexpr double kLeastDamping = 1e-12;
constexpr double kMostDamping = 1;

}  // namespace

double NewtonSolver::factorCost() const {
  const auto size = static_cast<double>(system_.size());
  return square(size) / 2 * (system_.entryCost() + size / (3 * kFactorSpeedup));
}

double NewtonSolver::factoredIterationCost() const {
  return system_.productCost() + square(static_cast<double>(system_.size()));
}

Values NewtonSolver::solve(double reduction) {
  const Index size = system_.size();
  solution_.assign(size, 0.0);
  residual_.assign(system_.rightSide().begin(), system_.rightSide().end());
  for (Vector* scratch : {&preconditioned_, &direction_, &product_}) scratch->assign(size, 0.0);
  if (hasFactor()) followSupport();

  // The diagonal's norm measures progress, because it is free of units and of the factor's age.
  const auto remaining = [&] {
    system_.solveDiagonal(residual_, preconditioned_);
    return inner(residual_, preconditioned_);
  };
  double left = remaining();
  const double goal = square(reduction) * left;
  double previous = kInfinity;
  bool refactored = false;
  for (Index iteration = 0; left > goal && iteration < kMostIterations; ++iteration) {
    if (!refactored && wantsFactor(iteration)) {
      refactor();
      refactored = true;
      previous = kInfinity;
    }
    if (hasFactor()) precondition();
    const double current = inner(residual_, preconditioned_);
    const double carried = current / previous;
    for (Index k = 0; k < size; ++k) direction_[k] = preconditioned_[k] + carried * direction_[k];
    system_.multiply(direction_, product_);
    const double stride = current / inner(direction_, product_);
    if (!(stride > 0 && stride < kInfinity)) break;
    addScaled(stride, direction_, solution_);
    addScaled(-stride, product_, residual_);
    previous = current;
    left = remaining();
  }
  return solution_;
}

bool NewtonSolver::wantsFactor(Index iterations) {
  if (system_.size() > kLargestFactor) return false;
  if (!hasFactor()) plainIterations_ = std::max(plainIterations_, iterations);
  const double each = hasFactor() ? factoredIterationCost() : system_.productCost();
  if (static_cast<double>(iterations) * each < kFreshIterations * factoredIterationCost()) {
    return false;
  }
  regret_ += each;
  return regret_ >= factorCost();
}

void NewtonSolver::refactor() {
  regret_ = 0;
  order_ = firstIndices(system_.size());
  for (damping_ = kLeastDamping; damping_ <= kMostDamping; damping_ *= 1000) {
    columns_.clear();
    if (extendFactor()) return;
  }
}

/** Extends the factor over the rest of `order_`, or drops it. */
bool NewtonSolver::extendFactor() {
  const Index known = length(columns_);
  factor_.resize(known);
  factor_.resize(system_.size());
  if (known == system_.size()) return true;
  system_.writeRows(order_, known, damping_, factor_.view());
  if (!extendCholesky(factor_.view(), known)) {
    columns_.clear();
    return false;
  }
  for (Index slot = known; slot < system_.size(); ++slot) {
    columns_.push_back(system_.column(order_[slot]));
  }
  return true;
}

void NewtonSolver::followSupport() {
  const Index size = system_.size();
  const double plainCost = static_cast<double>(plainIterations_) * system_.productCost();
  if (size > kLargestFactor || 2 * plainCost < factoredIterationCost()) {
    columns_.clear();
    return;
  }
  Index highest = *std::max_element(columns_.begin(), columns_.end());
  for (Index at = 0; at < size; ++at) highest = std::max(highest, system_.column(at));
  IndexList placeOf(highest + 1, -1);
  for (Index at = 0; at < size; ++at) placeOf[system_.column(at)] = at;

  const auto hasLeft = [&](Index column) { return placeOf[column] < 0; };
  const auto leavers = static_cast<double>(std::count_if(columns_.begin(), columns_.end(), hasLeft));
  if (leavers * square(static_cast<double>(factor_.size())) > factorCost()) {
    refactor();
    return;
  }
  for (Index slot = length(columns_) - 1; slot >= 0; --slot) {
    if (!hasLeft(columns_[slot])) continue;
    shrinkCholesky(factor_.view(), slot);
    factor_.resize(factor_.size() - 1);
  }
  std::erase_if(columns_, hasLeft);

  gather(placeOf, columns_, order_);
  for (const Index column : columns_) placeOf[column] = -1;
  for (Index at = 0; at < size; ++at) {
    if (placeOf[system_.column(at)] >= 0) order_.push_back(at);
  }
  if (!extendFactor()) refactor();
}

void NewtonSolver::precondition() {
  gather(residual_, order_, product_);
  solveCholesky(factor_.view(), product_);
  scatter(product_, order_, preconditioned_);
}

}  // namespace sparsepath
