#include "binding/matrix_input.hpp"

#include <map>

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
  CompressedLines compressed{values, matrix.view<std::int32_t>("indices", length(values)),
                             matrix.indices("indptr", length(values) + 1, lines + 1)};
  return [=, compressed = std::move(compressed)](Team& /*team*/) {
    return makeSparseMatrix(compressed, rows, cols, order);
  };
}

}  // namespace

std::shared_ptr<MatrixInput> MatrixInput::read(const Fields& matrix) {
  // A matrix belongs to one JavaScript thread.
  thread_local std::map<std::string, std::weak_ptr<MatrixInput>> inUse;
  std::erase_if(inUse, [](const auto& entry) { return entry.second.expired(); });
  std::weak_ptr<MatrixInput>& slot = inUse[matrix.text("id")];
  std::shared_ptr<MatrixInput> input = slot.lock();
  if (!input) slot = input = std::make_shared<MatrixInput>(matrix);
  return input;
}

MatrixInput::MatrixInput(const Fields& matrix)
    : rows_(matrix.integer("rows")), cols_(matrix.integer("cols")) {
  Fields::require(std::min(rows_, cols_) > 0 && std::max(rows_, cols_) <= INT32_MAX, "x");
  const Order order = matrix.text("order") == "row" ? Order::byRow : Order::byColumn;
  if (matrix.has("indptr")) {
    make_ = sparseMaker(matrix, rows_, cols_, order);
  } else if (matrix.holds("data", napi_float32_array)) {
    make_ = denseMaker<float>(matrix, rows_, cols_, order);
  } else {
    make_ = denseMaker<double>(matrix, rows_, cols_, order);
  }
}

const Matrix& MatrixInput::get(Team& team) {
  const std::lock_guard lock(mutex_);
  if (!matrix_) matrix_ = make_(team);
  return *matrix_;
}

}  // namespace sparsepath
