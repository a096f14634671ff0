#include "binding/matrix_input.hpp"

#include <map>

#include "matrix/kronecker/kronecker_matrix.hpp"
#include "matrix/sparse_matrix.hpp"

namespace sparsepath {
namespace {

template <class Scalar>
auto denseMaker(const Fields& matrix, Index rows, Index cols, Order order) {
  const Scalar* data = matrix.view<Scalar>("data", rows * cols).data();
  return [=](Team& team) { return makeDenseMatrix(data, rows, cols, order, team); };
}

auto sparseMaker(const Fields& matrix, Index rows, Index cols, Order order) {
  const Values values = matrix.view<double>("data");
  const Index lines = order == Order::byColumn ? cols : rows;
  const auto indices = matrix.view<std::int32_t>("indices", length(values));
  return [=](Team& /*team*/) {
    const CompressedLines compressed{values, indices,
                                     matrix.indices("indptr", length(values) + 1, lines + 1)};
    return makeSparseMatrix(compressed, rows, cols, order);
  };
}

auto mappedMaker(const Fields& matrix, Index rows, Index cols, Order order) {
  const Fields& file = matrix["file"];
  const Index allCols = file.integer("cols");
  const bool isWhole = !matrix.has("columns");
  Fields::require(allCols > 0 && allCols <= INT32_MAX && (!isWhole || allCols == cols), "x");
  StoredMatrix stored{file.text("path"),
                      file.integer("offset"),
                      rows,
                      allCols,
                      order,
                      isWhole ? IndexList() : matrix.indices("columns", allCols, cols),
                      {matrix.text("scratch"),
                       const_cast<std::int32_t*>(matrix.view<std::int32_t>("lost", 1).data())}};
  const auto make = file.integer("entrySize") == sizeof(float) ? &makeMappedMatrix<float>
                                                               : &makeMappedMatrix<double>;
  return [make, stored = std::move(stored)](Team& team) { return make(stored, team); };
}

/** The marginals are small, and are copied at once. */
auto kroneckerMaker(const Fields& matrix, Index rows, Index cols) {
  std::vector<std::vector<Marginal>> components;
  double allCols = 0;
  for (const Fields& component : matrix.list("components")) {
    std::vector<Marginal>& own = components.emplace_back();
    double cells = 1;
    double ownCols = 1;
    for (const Fields& marginal : component.items()) {
      const Index side = marginal.integer("rows");
      const Index width = marginal.integer("cols");
      Fields::require(side > 0 && width > 0, "x");
      own.emplace_back(side, marginal.view<double>("data", side * width));
      cells *= static_cast<double>(side);
      ownCols *= static_cast<double>(width);
    }
    Fields::require(
        !own.empty() && cells == static_cast<double>(rows) &&
            std::ranges::equal(own, components[0], {}, &Marginal::rows, &Marginal::rows),
        "x");
    allCols += ownCols;
  }
  Fields::require(allCols == static_cast<double>(cols), "x");
  return [components = std::move(components)](Team& /*team*/) {
    return makeKroneckerMatrix(components);
  };
}

}  // namespace

std::shared_ptr<MatrixInput> MatrixInput::read(const Fields& matrix) {
  struct Registry {
    std::mutex mutex;
    std::map<std::string, std::weak_ptr<MatrixInput>> inUse;
  };
  // Never destroyed, because a job may outlive static destructors.
  static Registry& registry = *new Registry();
  auto& [mutex, inUse] = registry;
  const std::lock_guard lock(mutex);
  std::erase_if(inUse, [](const auto& entry) { return entry.second.expired(); });
  std::weak_ptr<MatrixInput>& slot = inUse[matrix.text("id")];
  std::shared_ptr<MatrixInput> input = slot.lock();
  if (!input) slot = input = std::make_shared<MatrixInput>(matrix);
  return input;
}

MatrixInput::MatrixInput(const Fields& matrix)
    : rows_(matrix.integer("rows")), cols_(matrix.integer("cols")) {
  Fields::require(std::min(rows_, cols_) > 0 && std::max(rows_, cols_) <= INT32_MAX, "x");
  if (matrix.has("components")) {
    make_ = kroneckerMaker(matrix, rows_, cols_);
    return;
  }
  const Order order = matrix.text("order") == "row" ? Order::byRow : Order::byColumn;
  if (matrix.has("file")) {
    make_ = mappedMaker(matrix, rows_, cols_, order);
  } else if (matrix.has("indptr")) {
    make_ = sparseMaker(matrix, rows_, cols_, order);
  } else if (matrix.holds<float>("data")) {
    make_ = denseMaker<float>(matrix, rows_, cols_, order);
  } else {
    make_ = denseMaker<double>(matrix, rows_, cols_, order);
  }
}

const Matrix& MatrixInput::get(Team& team) {
  const auto lock = team.lock(mutex_);
  if (!matrix_) matrix_ = make_(team);
  return *matrix_;
}

}  // namespace sparsepath
