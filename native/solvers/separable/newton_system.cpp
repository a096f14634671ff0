#include "solvers/separable/newton_system.hpp"

namespace sparsepath {
namespace {

/** Keeps the equations solvable when the support's columns are dependent. */
constexpr double kDamping = 1e-12;
/** The vector work of an iteration, per coefficient. */
constexpr double kVectorCost = 32;

}  // namespace

void NewtonSystem::rebuild(double caution) {
  positions_.clear();
  bent_.clear();
  extents_.clear();
  directions_.clear();
  diagonal_.clear();
  shifts_.clear();
  rightSide_.clear();
  for (const WorkingSet::Member& member : subproblem_.set.members()) addBlock(member, caution);
}

void NewtonSystem::addBlock(const WorkingSet::Member& member, double caution) {
  const auto [lambda, ridge] = subproblem_.strength;
  const BlockPenalty penalty = subproblem_.problem.penalty[member.block];
  const Values beta = member.positions.of(subproblem_.beta);
  const double norm = std::sqrt(blockInner(beta, beta));
  if (norm == 0 && lambda > 0 && !penalty.isFree()) return;

  const double bend = norm > 0 ? lambda * penalty.normWeight / norm : 0;
  const Values diagonal = subproblem_.blockHessian(member).diagonal;
  const Index first = size();
  for (Index j = 0; j < length(beta); ++j) {
    const double threshold = lambda * penalty.l1Weights[j];
    if (beta[j] == 0 && threshold > 0) continue;
    const Index position = member.positions.begin + j;
    positions_.push_back(position);
    directions_.push_back(bend > 0 ? beta[j] / norm : 1);
    if (bend == 0) extents_.push_back({size() - 1, size()});
    diagonal_.push_back(diagonal[j]);
    const double majorant = bend + (threshold > 0 ? threshold / std::abs(beta[j]) : 0);
    // A column that separates some rows has no curvature left, and its gradient is rounding error.
    shifts_.push_back(ridge + caution * majorant + kDamping * diagonal[j] +
                      subproblem_.leastCurvature(position));
    rightSide_.push_back(subproblem_.gradient[position] - (ridge + bend) * beta[j] -
                         std::copysign(threshold, beta[j]));
  }
  if (bend == 0) return;
  extents_.push_back({first, size()});
  if (size() > first + 1) bent_.push_back({{first, size()}, bend, lambda * penalty.normWeight});
}

double NewtonSystem::largestTilt(Values residual) const {
  double largest = 0;
  for (const BentBlock& block : bent_) {
    const Values own = block.at.of(residual);
    largest = std::max(largest, blockInner(own, own) / square(block.pull));
  }
  return std::sqrt(largest);
}

void NewtonSystem::startProduct(Values v) const {
  model().start({});
  model().move(positions_, v);
}

void NewtonSystem::finishProduct(Values v, MutableValues out) {
  model().gradient(positions_, out);
  for (Index k = 0; k < size(); ++k) out[k] = diagonalShift(k) * v[k] - out[k];
  for (const auto& [at, bend, pull] : bent_) {
    const double radial = blockInner(at.of(directions_), at.of(v));
    for (Index k = at.begin; k < at.end; ++k) out[k] += bend * (v[k] - radial * directions_[k]);
  }
  subproblem_.spent += productCost();
}

void NewtonSystem::solveDiagonal(Values v, MutableValues out) const {
  for (Index k = 0; k < size(); ++k) out[k] = v[k] / (diagonal_[k] + shifts_[k]);
  // Sherman and Morrison, with 1 - bend u'D^-1 u summed in a form that cannot cancel.
  for (const auto& [at, bend, pull] : bent_) {
    double along = 0;
    double slack = 0;
    for (Index k = at.begin; k < at.end; ++k) {
      out[k] = 1 / (diagonal_[k] + shifts_[k] + bend);
      along += directions_[k] * out[k] * v[k];
      slack += square(directions_[k]) * out[k] * (diagonal_[k] + shifts_[k]);
    }
    const double radial = bend * along / slack;
    for (Index k = at.begin; k < at.end; ++k) out[k] *= v[k] + radial * directions_[k];
  }
}

void NewtonSystem::writeRows(Indices order, Index first, double damping, MatrixView out) const {
  IndexList positions;
  gather(positions_, order, positions);
  const Range rows{first, size()};
  subproblem_.model().hessian(rows.of(positions), positions, out.block(rows, {0, size()}));

  IndexList slots(size());
  for (Index slot = 0; slot < size(); ++slot) slots[order[slot]] = slot;
  for (Index slot = first; slot < size(); ++slot) {
    out(slot, slot) = (1 + damping) * diagonal_[order[slot]] + shifts_[order[slot]];
  }
  for (const auto& [at, bend, pull] : bent_) {
    for (Index a = at.begin; a < at.end; ++a) {
      if (slots[a] < first) continue;
      out(slots[a], slots[a]) += (1 + damping) * bend;
      for (Index b = at.begin; b < at.end; ++b) {
        out(slots[a], slots[b]) -= bend * directions_[a] * directions_[b];
      }
    }
  }
}

double NewtonSystem::productCost() const {
  return static_cast<double>(size()) * (subproblem_.model().visitCost() + kVectorCost);
}

}  // namespace sparsepath
