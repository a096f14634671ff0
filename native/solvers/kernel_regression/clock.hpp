#pragma once

#include <sstream>

#include "runtime/error.hpp"
#include "solvers/kernel_regression/settings.hpp"

namespace sparsepath {

/** The step of Allerbo, for a response of unit spread. */
inline constexpr double kUnitStep = 0.01;

/** Time as steps of one size. A time between two steps takes a part of the later one. */
class StepClock {
 public:
  explicit StepClock(double stepSize) : stepSize_(stepSize) {}

  [[nodiscard]] double stepSize() const { return stepSize_; }

  /** 0, then distinct whole steps, evenly spaced in their logarithms up to `maxSteps`. */
  [[nodiscard]] Vector defaultTimes(const KernelRegressionSettings& settings) const {
    const double most = static_cast<double>(settings.maxSteps);
    const Index count = settings.grid.count;
    Vector times{0};
    double steps = 0;
    for (Index k = 1; k < count && steps < most; ++k) {
      const double share = static_cast<double>(k) / static_cast<double>(count - 1);
      steps = std::max(steps + 1, std::round(std::pow(most, share)));
      times.push_back(steps * stepSize_);
    }
    return times;
  }

  /** Calls `step` for each whole step up to `time`, and returns the part of a step that is left. */
  template <class Step>
  double advance(double time, const Step& step) {
    auto [whole, part] = advance(time);
    for (; whole > 0; --whole) step();
    return part;
  }

  /** The whole steps that are to be taken up to `time`, and the part of a step that is left. */
  std::pair<Index, double> advance(double time) {
    double steps = time / stepSize_;
    if (!(steps <= kMostSteps)) {
      std::ostringstream message;
      message << "The time " << time << " takes over " << kMostSteps << " steps of " << stepSize_
              << ". Raise stepSize, or ask for an earlier time.";
      throw Error("INVALID_OPTION", message.str());
    }
    if (std::abs(steps - std::round(steps)) <= 8 * kEpsilon * steps) steps = std::round(steps);
    const Index whole = std::max(static_cast<Index>(steps) - taken_, Index{0});
    taken_ += whole;
    return {whole, steps - static_cast<double>(taken_)};
  }

 private:
  static constexpr double kMostSteps = 1e8;

  double stepSize_;
  Index taken_ = 0;
};

}  // namespace sparsepath
