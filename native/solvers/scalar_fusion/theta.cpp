#include "solvers/scalar_fusion/theta.hpp"

#include "kernels/log_gamma.hpp"

namespace sparsepath {
namespace {

/** From here on, the series of Stirling below are exact to rounding. */
constexpr double kAsymptotic = 32;
constexpr double kFirstGrowth = 1.05;
constexpr double kPrecision = 1e-10;
constexpr Index kMostProbes = 200;

/** log Gamma(theta + y) - log Gamma(theta) - y log theta, which vanishes as theta grows. */
double logRising(double y, double theta) {
  if (theta < kAsymptotic) return logGamma(theta + y) - logGamma(theta) - y * std::log(theta);
  const auto tail = [](double x) {
    const double z = 1 / (x * x);
    return (1.0 / 12 - z * (1.0 / 360 - z * (1.0 / 1260 - z / 1680))) / x;
  };
  return (theta + y - 0.5) * std::log1p(y / theta) - y + (tail(theta + y) - tail(theta));
}

/** digamma(theta + y) - digamma(theta). */
double digammaRise(double y, double theta) {
  double rise = 0;
  for (; y > 0 && theta < kAsymptotic; ++theta) rise += y / (theta * (theta + y));
  const auto tail = [](double x) {
    const double z = 1 / (x * x);
    return z * (1.0 / 12 - z * (1.0 / 120 - z * (1.0 / 252 - z / 240)));
  };
  return rise + std::log1p(y / theta) + y / (2 * theta * (theta + y)) +
         (tail(theta) - tail(theta + y));
}

struct Probe {
  double theta = 0;
  double urge = 0;
};

/** False position in log theta, by the Illinois rule, with a bisection when that makes no headway.
 */
double narrow(const std::function<double(double)>& urge, Probe low, Probe high) {
  const Probe* lastMoved = nullptr;
  double earlierWidth = kInfinity;
  for (Index steps = 1; steps <= kMostProbes; ++steps) {
    const double width = std::log(high.theta / low.theta);
    if (width <= kPrecision) break;
    double share = low.urge / (low.urge - high.urge);
    if (std::isnan(share) || (steps % 3 == 0 && width > earlierWidth / 4)) share = 0.5;
    if (steps % 3 == 0) earlierWidth = width;
    const double step = std::clamp(share * width, kPrecision / 2, width - kPrecision / 2);
    const double theta = low.theta * std::exp(step);
    const Probe probe{theta, urge(theta)};
    Probe& moved = probe.urge >= 0 ? low : high;
    if (&moved == lastMoved) (probe.urge >= 0 ? high : low).urge /= 2;
    moved = probe;
    lastMoved = &moved;
  }
  if (lastMoved != &low) urge(low.theta);
  return low.theta;
}

}  // namespace

double negativeBinomialLogDensity(double y, double mean, double theta) {
  const double own = y > 0 ? logRising(y, theta) - logGamma(y + 1) + y * std::log(mean) : 0;
  return own - (theta + y) * std::log1p(mean / theta);
}

double negativeBinomialScore(double y, double mean, double theta) {
  return theta * (digammaRise(y, theta) - std::log1p(mean / theta) + (mean - y) / (theta + mean));
}

double searchTheta(const std::function<double(double)>& urge, double start, Bracket range) {
  Probe near{start, urge(start)};
  const bool rises = near.urge >= 0;
  for (double growth = kFirstGrowth; near.theta != (rises ? range.high : range.low);
       growth *= growth) {
    const double theta = range.clamp(rises ? near.theta * growth : near.theta / growth);
    const Probe far{theta, urge(theta)};
    if ((far.urge >= 0) != rises) return rises ? narrow(urge, near, far) : narrow(urge, far, near);
    near = far;
  }
  return near.theta;
}

}  // namespace sparsepath
