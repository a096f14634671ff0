#include "solvers/kernel_regression/sign_leap.hpp"

namespace sparsepath {
namespace {

constexpr Index kLongestLeap = 256;
/** Rows count as near by this many times the last drift and wobble. */
constexpr double kCaution = 1.5;

/** Compares the two costs in rough nanoseconds. A leap gathers the kernel of its near rows. */
bool beatsSingleSteps(Index near, Index rows, Index steps) {
  const Index leap = 500 + 8 * rows + near * near + steps * (10 + near / 2);
  return leap < steps * (35 + rows / 2);
}

double signOf(double value) { return static_cast<double>(int{value > 0} - int{value < 0}); }

}  // namespace

template <class Scalar>
SignLeap<Scalar>::SignLeap(const SymmetricKernel<Scalar>& kernel, const SignLoops& loops,
                           const SignState& state, Team& team)
    : kernel_(kernel),
      loops_(loops),
      state_(state),
      team_(team),
      drift_(state.y.size()),
      ends_(state.y.size()),
      storage_(kMostNearRows * (kMostNearRows + 3 + kLongestLeap + 1)) {}

template <class Scalar>
void SignLeap<Scalar>::observe(Values before, Index steps) {
  const double share = 1 / static_cast<double>(steps);
  for (Index row = 0; row < length(drift_); ++row) {
    drift_[row] = share * (state_.fitted[row] - before[row]);
  }
  length_ = 2 * kLeastSteps;
  wobble_ = state_.stepSize * largestMagnitude(state_.weights) / 4;
}

template <class Scalar>
Index SignLeap<Scalar>::take(Values image, Index most) {
  while (length_ >= kLeastSteps) {
    team_.checkCancelled();
    // Equal parts leave no short rest.
    const Index steps = ceilDiv(most, ceilDiv(most, length_));
    if (!chooseNearRows(steps)) {
      length_ = steps / 2;
      continue;
    }
    if (!beatsSingleSteps(length(near_), length(drift_), steps)) break;
    const double margin = stepNearRows(image, steps);
    if (!std::isfinite(margin)) break;
    const double share = 1 / static_cast<double>(steps);
    for (Index row = 0; row < length(drift_); ++row) {
      drift_[row] = share * (ends_[row] - state_.fitted[row]);
    }
    wobble_ = share * margin;
    if (othersKeepSigns(margin)) {
      commit(steps);
      if (2 * length(near_) <= kMostNearRows) length_ = std::min(kLongestLeap, 2 * steps);
      return steps;
    }
    length_ = std::min(length_, steps) * 3 / 4;
  }
  return 0;
}

template <class Scalar>
bool SignLeap<Scalar>::chooseNearRows(Index steps) {
  const double span = kCaution * static_cast<double>(steps);
  const double margin = span * wobble_;
  near_.resize(drift_.size());
  Index count = 0;
  for (Index row = 0; row < length(drift_); ++row) {
    const double half = span * drift_[row] / 2;
    near_[count] = row;
    count += Index{std::abs(state_.y[row] - state_.fitted[row] - half) <= margin + std::abs(half)};
  }
  near_.resize(count);
  return count <= kMostNearRows;
}

template <class Scalar>
double SignLeap<Scalar>::stepNearRows(Values image, Index steps) {
  const Index count = length(near_);
  const Index rows = kNearRowUnit * std::max(ceilDiv(count, kNearRowUnit), Index{1});
  double* columns = storage_.data();
  double* weights = columns + rows * rows;
  double* speeds = weights + rows;
  double* tallies = speeds + rows;
  double* trail = tallies + rows;
  // The rows that fill the last unit rest at the residual 1.
  std::fill(columns, trail, 0.0);
  std::fill_n(trail, rows, 1.0);
  for (Index at = 0; at < count; ++at) {
    const Index row = near_[at];
    weights[at] = state_.stepSize * state_.weights[row];
    speeds[at] = state_.stepSize * image[row];
    trail[at] = state_.y[row] - state_.fitted[row];
    const Scalar* column = kernel_.column(row);
    const double flip = 2 * weights[at];
    for (Index k = 0; k < count; ++k) columns[at * rows + k] = flip * column[near_[k]];
  }
  const double squares = loops_.stepNear({rows, steps, columns, weights, speeds, trail, tallies});

  const double span = static_cast<double>(steps);
  surplus_.resize(count);
  IndexList flipped;
  Vector changes;
  flipped.reserve(count);
  changes.reserve(count);
  double widest = 0;
  for (Index at = 0; at < count; ++at) {
    surplus_[at] = tallies[at] - span * signOf(trail[at]);
    if (surplus_[at] == 0) continue;
    flipped.push_back(near_[at]);
    changes.push_back(weights[at] * surplus_[at]);
    widest += std::abs(changes.back());
  }
  const double time = span * state_.stepSize;
  for (Index row = 0; row < length(ends_); ++row) {
    ends_[row] = state_.fitted[row] + time * image[row];
  }
  kernel_.accumulate(flipped, changes, ends_, team_);
  // Rounding may leave K indefinite by epsilon times the square of sum |u_i|, which is <= widest.
  return std::sqrt(squares) + std::sqrt(2.0 * std::numeric_limits<Scalar>::epsilon()) * widest;
}

template <class Scalar>
bool SignLeap<Scalar>::othersKeepSigns(double margin) const {
  // A row without weight compares false.
  const auto mayFlip = [&](Index row) {
    const double first = state_.y[row] - state_.fitted[row];
    const double last = state_.y[row] - ends_[row];
    return Index{std::min(first, last) <= margin} & Index{std::max(first, last) >= -margin};
  };
  Index doubts = 0;
  for (Index row = 0; row < length(ends_); ++row) doubts += mayFlip(row);
  for (const Index row : near_) doubts -= mayFlip(row);
  return doubts == 0;
}

template <class Scalar>
void SignLeap<Scalar>::commit(Index steps) {
  const double later = static_cast<double>(steps - 1);
  for (Index row = 0; row < length(ends_); ++row) {
    state_.tallies[row] += later * signOf(state_.y[row] - state_.fitted[row]);
  }
  for (Index at = 0; at < length(near_); ++at) state_.tallies[near_[at]] += surplus_[at];
  std::ranges::copy(ends_, state_.fitted.begin());
}

template class SignLeap<double>;
template class SignLeap<float>;

}  // namespace sparsepath
