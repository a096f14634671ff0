#include "solvers/robust_lars/quantiles.hpp"

#include "kernels/log_gamma.hpp"
#include "matrix/matrix.hpp"

namespace sparsepath {

double medianOf(Vector values) {
  const auto middle = values.begin() + length(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  if (values.size() % 2 == 1) return *middle;
  return std::midpoint(*std::max_element(values.begin(), middle), *middle);
}

double medianDeviation(Values values, double median) {
  Vector distances(values.begin(), values.end());
  for (double& distance : distances) distance = std::abs(distance - median);
  return 1.4826 * medianOf(std::move(distances));
}

Location Location::of(Values values) {
  const double median = medianOf({values.begin(), values.end()});
  const double deviation = medianDeviation(values, median);
  if (!ColumnSummary{median, square(deviation)}.isRounding()) {
    return {median, median, deviation, true};
  }
  const auto count = static_cast<double>(values.size());
  double shift = 0;
  double squares = 0;
  for (const double value : values) shift += (value - median) / count;
  for (const double value : values) squares += square(value - median - shift);
  const ColumnSummary summary{median + shift, squares / std::max(count - 1, 1.0)};
  return {median, summary.mean, summary.isRounding() ? 0 : std::sqrt(summary.variance), false};
}

double chiSquareShare(double x, Index freedom) {
  // With a = freedom / 2 and h = x / 2, the sum over k of exp(-h) h^(a + k) / Gamma(a + k + 1).
  const double shape = static_cast<double>(freedom) / 2;
  double term = std::exp(shape * std::log(x / 2) - x / 2 - logGamma(shape + 1));
  double total = 0;
  for (Index k = 1; term > kEpsilon * total; ++k) {
    total += term;
    term *= x / 2 / (shape + static_cast<double>(k));
  }
  return total;
}

double chiSquareQuantile(double share, Index freedom) {
  const auto mean = static_cast<double>(freedom);
  double low = 0;
  double high = mean + 10 * std::sqrt(2 * mean);
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = std::midpoint(low, high);
    (chiSquareShare(middle, freedom) < share ? low : high) = middle;
  }
  return high;
}

}  // namespace sparsepath
