#pragma once

#include <cmath>

namespace sparsepath {

/** log |Gamma(x)|, from any thread. Except on Windows, std::lgamma writes to a global. */
inline double logGamma(double x) {
#ifdef _WIN32
  return std::lgamma(x);
#else
  int sign = 0;
  return lgamma_r(x, &sign);
#endif
}

}  // namespace sparsepath
