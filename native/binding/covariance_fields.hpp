#pragma once

#include "binding/fields.hpp"
#include "binding/reply.hpp"
#include "solvers/separable/covariance.hpp"

namespace sparsepath {

inline Reply writeCovariance(KnownCovariance known) {
  Reply out;
  const auto put = [&](const char* name, auto part) {
    Vector values(known.recipes.size());
    std::ranges::transform(known.recipes, values.begin(), part);
    out.set(name, std::move(values));
  };
  put("sources", &ColumnRecipe::source);
  put("shifts", &ColumnRecipe::shift);
  put("scales", &ColumnRecipe::scale);
  out.set("means", known.covariance.means);
  out.set("entries", std::move(known.covariance.entries));
  return out;
}

inline KnownCovariance readCovariance(const Fields& fields, Index cols) {
  const IndexList sources = fields.indices("sources", cols);
  const Index count = length(sources);
  const Values shifts = fields.view<double>("shifts", count);
  const Values scales = fields.view<double>("scales", count);
  KnownCovariance known{
      {},
      {fields.numbers("means", count + 1), fields.numbers("entries", (count + 1) * (count + 1))}};
  for (Index k = 0; k < count; ++k) known.recipes.push_back({sources[k], shifts[k], scales[k]});
  return known;
}

}  // namespace sparsepath
