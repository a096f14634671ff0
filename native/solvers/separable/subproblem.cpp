#include "solvers/separable/subproblem.hpp"

namespace sparsepath {
namespace {

constexpr Index kLargestGram = 4096;
constexpr Index kWidestStoredBlock = 256;
/** The means and the diagonal blocks take about this many passes over the working set. */
constexpr double kPreparationPasses = 4;

}  // namespace

void Subproblem::freeze(Values rowCurvatures) {
  curvature_.freeze(rowCurvatures);
  model_.reset();
  blockHessians_.clear();
}

bool Subproblem::favoursGram() const {
  // A Gram matrix must also pay for itself each time that the curvature changes.
  const double visitsPerPass = problem.loss.isQuadratic() ? 2 : 0.25;
  return set.size() <= kLargestGram &&
         static_cast<double>(set.size()) <= visitsPerPass * problem.design.columnCost();
}

void Subproblem::expandAt(const Iterate& iterate, Strength newStrength) {
  curvature_.prepare(set.columns());
  if (!model_ || (usesGram_ && !favoursGram())) {
    usesGram_ = favoursGram();
    model_ = (usesGram_ ? makeGramModel : makeResidualModel)(problem, set, curvature_);
  }
  model_->follow();

  strength = newStrength;
  loss = iterate.point.value;
  spent = 0;
  gather(iterate.beta, set.columns(), beta);
  gather(iterate.gradient, set.columns(), gradient);
  residualSum_ = problem.intercept ? sum(iterate.point.residual) : 0;
  for (Index at = 0; at < set.size(); ++at) {
    gradient[at] -= curvature_.mean(set.columns()[at]) * residualSum_;
  }
}

double Subproblem::interceptStep(Indices columns, Values steps) const {
  double step = residualSum_ == 0 ? 0 : residualSum_ / curvature_.total();
  for (Index k = 0; k < length(columns); ++k) step -= curvature_.mean(columns[k]) * steps[k];
  return step;
}

double Subproblem::freezeCost() const {
  const auto size = static_cast<double>(set.size());
  const double gramCost = favoursGram() ? square(size) / 2 * problem.design.crossCost() : 0;
  return gramCost + kPreparationPasses * size * problem.design.columnCost();
}

double Subproblem::leastCurvature(Index position) const {
  const double typical = curvature_.total() * square(problem.magnitudes[set.columns()[position]]);
  return std::max(16 * kEpsilon * typical, std::numeric_limits<double>::min());
}

BlockHessian& Subproblem::blockHessian(const WorkingSet::Member& member) {
  BlockHessian& block = blockHessians_[member.block];
  if (!block.diagonal.empty()) return block;
  const Indices positions =
      set.positions().subspan(member.positions.begin, member.positions.size());
  const Index size = length(positions);
  for (Index first = 0; first < size; first += kWidestStoredBlock) {
    const Indices piece = positions.subspan(first, std::min(kWidestStoredBlock, size - first));
    const MatrixView entries = matrixIn(block.entries, length(piece), length(piece));
    model_->hessian(piece, piece, entries);
    for (Index k = 0; k < length(piece); ++k) {
      block.diagonal.push_back(std::max(entries(k, k), leastCurvature(piece[k])));
    }
  }
  if (size > kWidestStoredBlock) block.entries = Vector();
  block.majorant = *std::max_element(block.diagonal.begin(), block.diagonal.end());
  return block;
}

}  // namespace sparsepath
