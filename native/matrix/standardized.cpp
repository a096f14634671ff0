#include "matrix/standardized.hpp"

#include <cmath>
#include <string>

#include "matrix/stacked_design.hpp"
#include "runtime/error.hpp"

namespace sparsepath {
namespace {

constexpr Index kWidestOrthonormalGroup = 8192;

}  // namespace

void markConstant(const Matrix& x, Values contrast, std::span<ColumnSummary> summaries,
                  Team& team) {
  std::vector<ColumnRecipe> recipes;
  for (Index col = 0; col < length(summaries); ++col) {
    recipes.push_back({col, x.centringShift(summaries[col]), 1});
  }
  Vector products(recipes.size());
  x.design(recipes, team)->dot(firstIndices(length(recipes)), contrast, products);
  for (Index col = 0; col < length(summaries); ++col) {
    auto& [mean, variance] = summaries[col];
    const double magnitude = std::sqrt(variance + square(mean - recipes[col].shift));
    if (std::abs(products[col]) <= 16 * kEpsilon * magnitude) variance = 0;
  }
}

Standardized::Standardized(const Matrix& x, std::span<const ColumnSummary> summaries,
                           Values weights, const Grouping& grouping, Options options,
                           std::span<const Whitening> known, Team& team)
    : outputs_(options.outputs), groups_(grouping.groups), sizes_(grouping.groups) {
  const Indices groupOf = grouping.groupOf;
  IndexList byGroup = firstIndices(length(groupOf));
  if (!std::is_sorted(groupOf.begin(), groupOf.end())) {
    std::stable_sort(byGroup.begin(), byGroup.end(),
                     [&](Index a, Index b) { return groupOf[a] < groupOf[b]; });
  }
  recipes_.reserve(byGroup.size());
  magnitudes_.reserve(byGroup.size());
  IndexList places;
  for (const Index member : byGroup) {
    const Index col = grouping.columns[member];
    const Index place = sizes_[groupOf[member]]++;
    const auto [mean, variance] = summaries[col];
    if (variance == 0 && (options.centred || mean == 0)) continue;
    const bool scaled = options.kind != Standardization::none && variance > 0;
    const double scale = scaled ? 1 / std::sqrt(variance) : 1;
    const double shift = options.centred ? x.centringShift(summaries[col]) : 0;
    Range& group = groups_[groupOf[member]];
    if (group.size() == 0) group.begin = length(recipes_);
    recipes_.push_back({col, shift, scale});
    if (!grouping.kernels.empty()) places.push_back(place);
    magnitudes_.push_back(scale * std::sqrt(variance + square(mean - shift)));
    group.end = length(recipes_);
  }
  team.checkCancelled();
  design_ = x.design(recipes_, team);
  if (options.kind == Standardization::orthonormal) {
    mix(orthonormalMixes(known.empty() ? whitenGroups(x, summaries, weights, options.centred, team)
                                       : std::vector(known.begin(), known.end())));
  } else if (!grouping.kernels.empty()) {
    mix(kernelMixes(grouping, places));
  }
  design_ = StackedDesign::of(std::move(design_), outputs_);
  if (outputs_ > 1) magnitudes_ = repeatEach(magnitudes_, outputs_);
  for (Index& size : sizes_) size *= outputs_;
}

/** One for each group that has columns. */
std::vector<Whitening> Standardized::whitenGroups(const Matrix& x,
                                                  std::span<const ColumnSummary> summaries,
                                                  Values weights, bool centred, Team& team) const {
  std::vector<ColumnRecipe> centredRecipes = recipes_;
  Vector offsets;
  for (ColumnRecipe& recipe : centredRecipes) {
    recipe.shift = x.centringShift(summaries[recipe.source]);
    offsets.push_back(centred ? 0 : recipe.scale * summaries[recipe.source].mean);
  }
  const std::unique_ptr<Design> design = x.design(centredRecipes, team);
  const IndexList columns = firstIndices(length(recipes_));
  Vector means(columns.size());
  design->dot(columns, weights, means);

  std::vector<Whitening> whitenings;
  for (const Range group : groups_) {
    if (group.size() == 0) continue;
    if (group.size() > kWidestOrthonormalGroup) {
      throw Error("INVALID_OPTION", "standardize: 'orthonormal' takes groups of up to " +
                                        std::to_string(kWidestOrthonormalGroup) +
                                        " columns, but got one of " + std::to_string(group.size()) +
                                        ".");
    }
    whitenings.push_back(
        whiten({*design, group.of(columns), group.of(means), group.of(offsets)}, weights, team));
  }
  return whitenings;
}

std::vector<ColumnMix> Standardized::orthonormalMixes(std::vector<Whitening> whitenings) {
  std::vector<ColumnMix> mixes;
  Index outputs = 0;
  for (Index index = 0; index < groups(); ++index) {
    Range& group = groups_[index];
    if (group.size() == 0) continue;
    Whitening& whitening = whitenings.at(mixes.size());
    truncated_ = truncated_ || whitening.truncated;
    sizes_[index] = mixes.emplace_back(ColumnMix{group, std::move(whitening.basis)}).outputs();
    group = {outputs, outputs + sizes_[index]};
    outputs = group.end;
  }
  return mixes;
}

/** `places` tells where each column stood in its group, before constant ones were left out. */
std::vector<ColumnMix> Standardized::kernelMixes(const Grouping& grouping, Indices places) {
  std::vector<ColumnMix> mixes;
  for (Index index = 0; index < groups(); ++index) {
    const Range group = groups_[index];
    const auto kernel = grouping.kernels.find(index);
    if (kernel == grouping.kernels.end()) {
      for (Index col = group.begin; col < group.end; ++col) mixes.push_back({{col, col + 1}, {1}});
    } else if (group.size() > 0) {
      mixes.push_back(
          {group, inverseRoot(kernel->second.entries, sizes_[index], group.of(places))});
      if (mixes.back().basis.empty()) {
        throw Error("INVALID_OPTION", kernel->second.name + " must be positive definite.");
      }
      sizes_[index] = 1;
    }
  }
  return mixes;
}

void Standardized::mix(std::vector<ColumnMix> mixes) {
  Vector mixedMagnitudes;
  for (const auto& [sources, basis] : mixes) {
    for (Index k = 0; k < length(basis); ++k) {
      if (k % sources.size() == 0) mixedMagnitudes.push_back(0);
      mixedMagnitudes.back() +=
          std::abs(basis[k]) * magnitudes_[sources.begin + k % sources.size()];
    }
  }
  magnitudes_ = std::move(mixedMagnitudes);
  auto mixed = std::make_unique<MixedDesign>(std::move(design_), std::move(mixes));
  mixed_ = mixed.get();
  design_ = std::move(mixed);
}

LinearPredictor Standardized::toCallerScale(const LinearPredictor& predictor) const {
  LinearPredictor out{predictor.intercepts, {}, {}};
  std::vector<StackedDesign::Share> shares;
  StackedDesign::split(predictor.columns, outputs_, shares);
  for (Index output = 0; output < outputs_; ++output) {
    IndexList columns = shares[output].columns;
    Vector coefficients;
    gather(predictor.coefficients, shares[output].places, coefficients);
    if (isMixed())
      mixed_->toBase(shares[output].columns, Vector(coefficients), columns, coefficients);
    for (Index k = 0; k < length(columns); ++k) {
      const ColumnRecipe& recipe = recipes_[columns[k]];
      out.columns.push_back(recipe.source * outputs_ + output);
      out.coefficients.push_back(coefficients[k] * recipe.scale);
      out.intercepts[output] -= recipe.shift * out.coefficients.back();
    }
  }
  return out;
}

Vector Standardized::toDesignScale(Values coefficients) const {
  Vector out(magnitudes_.size());
  for (Index output = 0; output < outputs_; ++output) {
    Vector own;
    for (const ColumnRecipe& recipe : recipes_) {
      own.push_back(coefficients[recipe.source * outputs_ + output] / recipe.scale);
    }
    if (isMixed()) own = mixed_->fromBase(own);
    for (Index k = 0; k < length(own); ++k) out[k * outputs_ + output] = own[k];
  }
  return out;
}

}  // namespace sparsepath
