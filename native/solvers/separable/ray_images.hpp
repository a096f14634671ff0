#pragma once

#include "matrix/dense_design.hpp"
#include "solvers/separable/quadratic_model.hpp"

namespace sparsepath {

/** A matrix times rays, as a dense design with a column for each ray. */
class RayImages {
 public:
  explicit RayImages(Team& team) : team_(team) {}

  /** `columns` are those of `source` behind the rays' entries. Each image is less its shift. */
  void combine(Design& source, Indices columns, const Rays& rays, Values shifts = {}) {
    rows_ = source.rows();
    all_ = firstIndices(length(rays.extents));
    entries_.assign(rows_ * length(all_), 0.0);
    std::vector<DenseColumn<double>> table;
    for (const Index ray : all_) {
      const Range extent = rays.extents[ray];
      source.accumulate(extent.of(columns), extent.of(rays.directions), {}, column(ray));
      table.push_back({column(ray).data(), shifts.empty() ? 0 : shifts[ray], 1});
    }
    design_ = std::make_unique<DenseDesign<double>>(rows_, std::move(table), team_);
  }

  [[nodiscard]] Design& design() const { return *design_; }
  [[nodiscard]] Indices all() const { return all_; }

  /** Before its shift. */
  MutableValues column(Index ray) { return Range{ray * rows_, (ray + 1) * rows_}.of(entries_); }

 private:
  Team& team_;
  Index rows_ = 0;
  IndexList all_;
  Vector entries_;
  std::unique_ptr<Design> design_;
};

}  // namespace sparsepath
