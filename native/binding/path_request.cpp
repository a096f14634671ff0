#include "binding/path_request.hpp"

namespace sparsepath {
namespace {

Standardization readStandardization(const std::string& name) {
  if (name == "orthonormal") return Standardization::orthonormal;
  return name == "unitVariance" ? Standardization::unitVariance : Standardization::none;
}

Grouping readGrouping(const Fields& fields, Index groups, Index cols) {
  Grouping grouping;
  grouping.columns = fields.indices("columns", cols);
  grouping.groupOf = fields.indices("groupOf", groups, length(grouping.columns));
  grouping.groups = groups;
  for (const Fields& kernel : fields.list("kernels")) {
    const Index group = kernel.integer("group");
    Fields::require(group >= 0 && group < groups, "groupKernels");
    const Index size = std::count(grouping.groupOf.begin(), grouping.groupOf.end(), group);
    grouping.kernels[group] = {kernel.text("name"), kernel.numbers("entries", size * size)};
  }
  return grouping;
}

PenaltyOptions readPenalty(const Fields& fields, Index cols, Index outputs) {
  PenaltyOptions penalty;
  penalty.groupWeights = fields.numbers("groupWeights");
  penalty.l1Weights = fields.numbers("l1Weights", cols);
  penalty.sparseShare = fields.number("sparseShare");
  penalty.normShare = fields.number("normShare");
  penalty.l1Share = fields.number("l1Share");
  penalty.ridge = fields.number("ridge");
  if (fields.has("concavity")) {
    const Fields& concavity = fields["concavity"];
    penalty.concavity = {concavity.number("gamma"), concavity.number("knee")};
  }
  if (fields.has("bounds")) {
    const Fields& bounds = fields["bounds"];
    const Vector lower = bounds.numbers("lower", cols);
    const Vector upper = bounds.numbers("upper", cols);
    for (Index col = 0; col < cols; ++col) penalty.bounds.push_back({lower[col], upper[col]});
  }
  if (fields.has("adaptive")) {
    const Fields& adaptive = fields["adaptive"];
    penalty.pilot = adaptive.numbers("pilot", cols * outputs);
    penalty.pilotPower = adaptive.number("power");
  }
  return penalty;
}

RefitOptions readRefit(const Fields& fields, Index groups) {
  RefitOptions refit;
  refit.gamma = fields.number("gamma");
  refit.ridge = fields.number("ridge");
  if (fields.has("startGroups")) refit.startGroups = fields.indices("startGroups", groups);
  if (!fields.has("hierarchy")) return refit;
  const Fields& hierarchy = fields["hierarchy"];
  const IndexList children = hierarchy.indices("children", groups);
  const IndexList parents = hierarchy.indices("parents", groups, length(children));
  refit.hierarchy.termOf = hierarchy.indices("termOf", groups, groups);
  refit.hierarchy.parents.resize(groups);
  for (Index k = 0; k < length(children); ++k) {
    refit.hierarchy.parents[children[k]].push_back(parents[k]);
  }
  return refit;
}

}  // namespace

Family readFamily(const Fields& fields) {
  return {fields.text("name"),
          fields.text("link"),
          fields.number("parameter"),
          fields.flag("convex"),
          {}};
}

HeldOut readHeldOut(const Fields& fields, Index rows) {
  IndexList held = fields.indices("rows", rows);
  Fields::require(!held.empty(), "rows");
  Vector weights = fields.numbers("weights", length(held));
  return {
      std::move(held), std::move(weights), fields.text("metric"), fields.flag("keepsLinks"), {}};
}

PathRequest readPathRequest(const Fields& fields, Index rows, Index cols) {
  PathRequest request;
  request.family = readFamily(fields["family"]);
  const Index outputs = fields.integer("outputs");
  request.response = fields.numbers("response", rows * fields.integer("responseColumns"));
  request.weights = fields.numbers("weights", rows);
  request.offset = fields.numbers("offset", rows * outputs);
  request.intercept = fields.flag("intercept");
  request.standardization = {readStandardization(fields.text("standardization")),
                             fields.flag("centred"), outputs};
  const Fields& penalty = fields["penalty"];
  request.penalty = readPenalty(penalty, cols, outputs);
  request.grouping = readGrouping(penalty, length(request.penalty.groupWeights), cols);
  request.grid = {fields.numbers("lambda"), fields.integer("lambdaCount"),
                  fields.number("lambdaMinRatio")};
  if (fields.has("start")) {
    const Fields& start = fields["start"];
    request.start = {start.number("lambda"), start.numbers("intercepts", outputs),
                     start.numbers("coefficients", cols * outputs)};
  }
  if (fields.has("segment")) {
    const Fields& segment = fields["segment"];
    request.segment = {segment.integer("length"), segment.flag("continues"),
                       segment.flag("endsAtSeparation")};
  }
  if (fields.has("maxGroups")) request.maxGroups = fields.number("maxGroups");
  if (fields.has("mostExact")) request.mostExact = fields.integer("mostExact");
  if (fields.has("refit")) {
    request.refit = readRefit(fields["refit"], request.grouping.groups);
  }
  request.keepsCovariance = fields.has("keepsCovariance") && fields.flag("keepsCovariance");
  request.tolerance = fields.number("tolerance");
  request.seed = fields.integer("seed");
  return request;
}

}  // namespace sparsepath
