#pragma once

#include <string>

#include "matrix/matrix.hpp"

namespace sparsepath {

enum class Order { byColumn, byRow };

/** Reads column-major data in place, and copies row-major data. Scalar is float or double. */
template <class Scalar>
std::unique_ptr<Matrix> makeDenseMatrix(const Scalar* data, Index rows, Index cols, Order order,
                                        Team& team);

/** Where copies of a matrix's entries go. */
struct Scratch {
  /** If it is empty, they stay in memory. */
  std::string folder;
  /** As `MappedFile::open` takes it. */
  volatile std::int32_t* lost = nullptr;
};

/** A dense matrix in a file, or some of its columns. */
struct StoredMatrix {
  std::string path;
  /** Where the entries start, in bytes. */
  Index offset;
  Index rows;
  Index cols;
  Order order;
  /** The columns to take, or none for all. Errors name them as the file numbers them. */
  IndexList columns;
  Scratch scratch;
};

template <class Scalar>
std::unique_ptr<Matrix> makeMappedMatrix(const StoredMatrix& stored, Team& team);

}  // namespace sparsepath
