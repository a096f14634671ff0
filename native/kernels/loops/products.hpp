#pragma once

#include "kernels/loops/simd.hpp"

// Columns are shifted as they are read. Subtracting the mean afterwards would be no faster, and
// would lose nine digits on a column like 1e9 + noise.
namespace sparsepath::SPARSEPATH_LEVEL {

inline constexpr int kTileColumns = 4;
/** As many as leave the sums of a tile in registers. */
inline constexpr int kTileVectors = kLanes == 8 ? 4 : 2;

template <class Scalar, int Count>
struct ColumnTile {
  const Scalar* values[Count];
  double shift[Count];
  double scale[Count];
  /** The next tile's. Columns lie apart, where the processor cannot foresee them. */
  const Scalar* coming[Count];

  ColumnTile(const Panel<Scalar>& z, Index first) {
    for (int k = 0; k < Count; ++k) {
      const DenseColumn<Scalar>& column = z.table[z.picks[first + k]];
      values[k] = column.values;
      shift[k] = column.shift;
      scale[k] = column.scale;
      const Index next = first + k + Count;
      coming[k] = next < z.count ? z.table[z.picks[next]].values : column.values;
    }
  }

  void prefetch(Index row) const {
    if (row % (64 / sizeof(Scalar)) != 0) return;
    for (int k = 0; k < Count; ++k) __builtin_prefetch(coming[k] + row, 0, 2);
  }
};

/** out(a, b) += z_a'v_b for a tile of columns and vectors. The vectors start at row `z.begin`. */
template <int Columns, int Vectors, class Scalar>
[[gnu::flatten]] void addProducts(const Panel<Scalar>& z, Index first, const double* vectors,
                                  Index stride, double* out, Index outStride) {
  const ColumnTile<Scalar, Columns> tile(z, first);
  const Index begin = z.begin;
  Pack sums[Columns][Vectors] = {};
  forPacks(0, z.end - begin, [&](Index row, auto lanes) {
    if constexpr (Vectors == 1) tile.prefetch(begin + row);
    Pack v[Vectors];
    for (int b = 0; b < Vectors; ++b) v[b] = lanes.load(vectors + b * stride + row);
    for (int a = 0; a < Columns; ++a) {
      const Pack x = lanes.load(tile.values[a] + begin + row) - tile.shift[a];
      for (int b = 0; b < Vectors; ++b) sums[a][b] = multiplyAdd(x, v[b], sums[a][b]);
    }
  });
#pragma GCC unroll 4
  for (int b = 0; b < Vectors; ++b) {
#pragma GCC unroll 4
    for (int a = 0; a < Columns; ++a) out[a + b * outStride] += tile.scale[a] * total(sums[a][b]);
  }
}

template <class Scalar>
void dot(const Panel<Scalar>& z, const double* v, double* out) {
  for (Index k = 0; k < z.count; ++k) out[k] = 0;
  forTiles<kTileColumns>(z.count, [&](Index first, auto columns) {
    addProducts<columns.value, 1>(z, first, v + z.begin, 0, out + first, 0);
  });
}

template <class Scalar>
[[gnu::flatten]] void squares(const Panel<Scalar>& z, const double* weights, double* out) {
  forTiles<kTileColumns>(z.count, [&](Index first, auto columns) {
    const ColumnTile<Scalar, columns.value> tile(z, first);
    Pack sums[columns.value] = {};
    forPacks(z.begin, z.end, [&](Index row, auto lanes) {
      tile.prefetch(row);
      const Pack own = lanes.load(weights + row);
      for (int k = 0; k < columns.value; ++k) {
        const Pack x = (lanes.load(tile.values[k] + row) - tile.shift[k]) * tile.scale[k];
        sums[k] = multiplyAdd(x * own, x, sums[k]);
      }
    });
    for (int k = 0; k < columns.value; ++k) out[first + k] = total(sums[k]);
  });
}

template <class Scalar>
void cross(const Panel<Scalar>& z, const double* packed, Index packedStride, Index packedCount,
           Index diagonal, double* out, Index outStride) {
  forTiles<kTileColumns>(z.count, [&](Index a, auto columns) {
    forTiles<kTileVectors>(packedCount, [&](Index b, auto vectors) {
      if (a >= b + vectors.value + diagonal) return;
      addProducts<decltype(columns)::value, vectors.value>(
          z, a, packed + b * packedStride, packedStride, out + a + b * outStride, outStride);
    });
  });
}

template <int Columns, bool Weighted, class Scalar>
[[gnu::flatten]] void addColumns(const Panel<Scalar>& z, Index first, const double* coefficients,
                                 const double* weights, double* v) {
  const ColumnTile<Scalar, Columns> tile(z, first);
  double factor[Columns];
  for (int k = 0; k < Columns; ++k) factor[k] = coefficients[first + k] * tile.scale[k];
  forPacks(z.begin, z.end, [&](Index row, auto lanes) {
    tile.prefetch(row);
    Pack sum = (lanes.load(tile.values[0] + row) - tile.shift[0]) * factor[0];
    for (int k = 1; k < Columns; ++k) {
      const Pack x = lanes.load(tile.values[k] + row) - tile.shift[k];
      sum = multiplyAdd(x, broadcast(factor[k]), sum);
    }
    if constexpr (Weighted) sum *= lanes.load(weights + row);
    lanes.store(v + row, lanes.load(v + row) + sum);
  });
}

template <class Scalar>
void accumulate(const Panel<Scalar>& z, const double* coefficients, const double* weights,
                double* v) {
  forTiles<kTileColumns>(z.count, [&](Index first, auto columns) {
    if (weights != nullptr) {
      addColumns<columns.value, true>(z, first, coefficients, weights, v);
    } else {
      addColumns<columns.value, false>(z, first, coefficients, weights, v);
    }
  });
}

template <class Scalar>
[[gnu::flatten]] void pack(const Panel<Scalar>& z, const double* weights, double* packed,
                           Index stride) {
  const Index begin = z.begin;
  for (Index k = 0; k < z.count; ++k) {
    const DenseColumn<Scalar> column = z.table[z.picks[k]];
    forPacks(begin, z.end, [&](Index row, auto lanes) {
      const Pack centred = lanes.load(column.values + row) - column.shift;
      lanes.store(packed + k * stride + (row - begin),
                  centred * lanes.load(weights + row) * column.scale);
    });
  }
}

template <class Scalar>
[[gnu::flatten]] Moments moments(const Scalar* values, double pivot, const double* weights,
                                 Index count) {
  Pack sum{};
  Pack squares{};
  Pack magnitudes{};
  forPacks(0, count, [&](Index row, auto lanes) {
    __builtin_prefetch(values + row + kScanAhead / sizeof(Scalar));
    const Pack distance = lanes.load(values + row) - pivot;
    const Pack weighted = distance * lanes.load(weights + row);
    sum += weighted;
    squares = multiplyAdd(weighted, distance, squares);
    magnitudes += magnitude(weighted);
  });
  return {total(sum), total(squares), total(magnitudes)};
}

[[gnu::flatten]] inline double inner(const double* a, const double* b, Index count) {
  constexpr Index kChains = 4;
  Pack sums[kChains] = {};
  Index done = 0;
  for (; done + kChains * kLanes <= count; done += kChains * kLanes) {
    for (Index k = 0; k < kChains; ++k) {
      sums[k] += AllLanes::load(a + done + k * kLanes) * AllLanes::load(b + done + k * kLanes);
    }
  }
  Pack sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  forPacks(done, count,
           [&](Index row, auto lanes) { sum += lanes.load(a + row) * lanes.load(b + row); });
  return total(sum);
}

}  // namespace sparsepath::SPARSEPATH_LEVEL
