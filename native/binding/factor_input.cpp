#include "binding/factor_input.hpp"

namespace sparsepath {
namespace {

std::span<const std::int32_t> readLevelCodes(const Fields& fields, const char* name, Index size,
                                             Index levels) {
  const auto codes = fields.view<std::int32_t>(name, size);
  const auto isLevel = [&](Index code) { return code >= 0 && code < levels; };
  Fields::require(std::all_of(codes.begin(), codes.end(), isLevel), name);
  return codes;
}

FactorColumn readFactorColumn(const Fields& fields, const FactorTable& table) {
  FactorColumn factor;
  const Index first = table.factors.empty() ? 0 : table.levels();
  factor.levels = {first, first + fields.integer("levels")};
  factor.codes = readLevelCodes(fields, "codes", table.rows(), factor.levels.size());
  factor.isFree = fields.flag("free");
  factor.parent = fields.integer("parent");
  if (factor.parent < 0) return factor;
  Fields::require(factor.parent < length(table.factors), "nested");
  factor.parentLevels = readLevelCodes(fields, "parentLevels", factor.levels.size(),
                                       table.factors[factor.parent].levels.size());
  return factor;
}

}  // namespace

FactorTable readFactorTable(const Fields& request) {
  FactorTable table;
  table.weights = request.view<double>("weights");
  table.response = request.view<double>("response", table.rows());
  table.offset = request.view<double>("offset", table.rows());
  table.isBinomial = request.text("family") == "binomial";
  Fields::require(!request.list("factors").empty(), "factors");
  for (const Fields& fields : request.list("factors")) {
    table.factors.push_back(readFactorColumn(fields, table));
  }
  for (const Fields& fields : request.list("covariates")) {
    table.covariates.push_back({fields.view<double>("values", table.rows()), fields.flag("free")});
  }
  return table;
}

}  // namespace sparsepath
