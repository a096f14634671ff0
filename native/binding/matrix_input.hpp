#pragma once

#include <functional>
#include <mutex>

#include "binding/fields.hpp"
#include "matrix/matrix.hpp"

namespace sparsepath {

/**
 * A matrix in JavaScript's memory, which the caller keeps alive, or in a file. It is rearranged on
 * first use, off the event loop, and once for all the running fits that name the same `id`.
 */
class MatrixInput {
 public:
  static std::shared_ptr<MatrixInput> read(const Fields& matrix);

  explicit MatrixInput(const Fields& matrix);

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return cols_; }

  const Matrix& get(Team& team);

 private:
  Index rows_;
  Index cols_;
  std::function<std::unique_ptr<Matrix>(Team&)> make_;
  std::mutex mutex_;
  std::unique_ptr<Matrix> matrix_;
};

}  // namespace sparsepath
