#include "matrix/sparse_matrix.hpp"

#include <functional>

#include "matrix/sparse_design.hpp"
#include "matrix/summary.hpp"
#include "runtime/cancellation.hpp"

namespace sparsepath {
namespace {

/** Compressed lines with their storage. Moving it leaves the spans valid. */
struct OwnedLines {
  Vector values;
  std::vector<std::int32_t> indices;
  IndexList starts;

  [[nodiscard]] CompressedLines view() const { return {values, indices, starts}; }
};

/** Touching fresh memory takes long, so it is done in pieces. */
template <class Item>
std::vector<Item> zerosWithChecks(Index count) {
  constexpr Index kPiece = 1 << 20;
  std::vector<Item> zeros;
  zeros.reserve(count);
  while (length(zeros) < count) {
    checkCancelled();
    zeros.resize(std::min(count, length(zeros) + kPiece));
  }
  return zeros;
}

/** The same matrix compressed the other way, with sorted indices. */
OwnedLines transpose(const CompressedLines& lines, Index lineLength) {
  OwnedLines out{zerosWithChecks<double>(length(lines.values)),
                 zerosWithChecks<std::int32_t>(length(lines.values)), IndexList(lineLength + 1, 0)};
  for (Index k = 0; k < length(lines.indices); ++k) {
    checkCancelledAt(k);
    ++out.starts[lines.indices[k] + 1];
  }
  std::partial_sum(out.starts.begin(), out.starts.end(), out.starts.begin());
  IndexList next = out.starts;
  for (Index line = 0; line + 1 < length(lines.starts); ++line) {
    for (Index k = lines.starts[line]; k < lines.starts[line + 1]; ++k) {
      checkCancelledAt(k);
      const Index slot = next[lines.indices[k]]++;
      out.values[slot] = lines.values[k];
      out.indices[slot] = static_cast<std::int32_t>(line);
    }
  }
  return out;
}

OwnedLines withRepeatsSummed(OwnedLines sorted) {
  Index kept = 0;
  Index k = 0;
  for (Index line = 0; line + 1 < length(sorted.starts); ++line) {
    for (; k < sorted.starts[line + 1]; ++k) {
      checkCancelledAt(k);
      if (kept > sorted.starts[line] && sorted.indices[kept - 1] == sorted.indices[k]) {
        sorted.values[kept - 1] += sorted.values[k];
      } else {
        sorted.values[kept] = sorted.values[k];
        sorted.indices[kept++] = sorted.indices[k];
      }
    }
    sorted.starts[line + 1] = kept;
  }
  sorted.values.resize(kept);
  sorted.indices.resize(kept);
  return sorted;
}

/** Whether every line ascends strictly. The TypeScript layer has explained any fault already. */
bool checkStructure(const CompressedLines& lines, Index lineCount, Index lineLength) {
  const IndexList& starts = lines.starts;
  const auto outside = [&](std::int32_t index) { return index < 0 || index >= lineLength; };
  if (length(starts) != lineCount + 1 || starts.front() != 0 ||
      starts.back() != length(lines.values) || lines.indices.size() != lines.values.size() ||
      !std::is_sorted(starts.begin(), starts.end()) ||
      std::any_of(lines.indices.begin(), lines.indices.end(), outside)) {
    throw Error("INVALID_INPUT", "x has sparse indices that do not fit its shape.");
  }
  for (Index line = 0; line < lineCount; ++line) {
    checkCancelledAt(line);
    const auto indices = Range{starts[line], starts[line + 1]}.of(lines.indices);
    if (std::adjacent_find(indices.begin(), indices.end(), std::greater_equal()) != indices.end()) {
      return false;
    }
  }
  return true;
}

/** What the rows weigh in all, and how many weigh anything. */
struct RowWeights {
  Values weights;
  double total;
  Index positive;

  /** The weight of the rows that a column does not store. */
  [[nodiscard]] double absentFrom(const SparseColumn& column) const {
    double stored = 0;
    Index storedPositive = 0;
    for (Index k = 0; k < column.count; ++k) {
      stored += weights[column.rows[k]];
      storedPositive += weights[column.rows[k]] > 0 ? 1 : 0;
    }
    if (storedPositive == positive) return 0;
    if (stored < 0.9 * total) return total - stored;
    // The difference would lose digits.
    double absent = 0;
    for (Index row = 0, k = 0; row < length(weights); ++row) {
      if (k < column.count && column.rows[k] == row) {
        ++k;
      } else {
        absent += weights[row];
      }
    }
    return absent;
  }
};

ColumnSummary summarizeSparse(const SparseColumn& column, Index col, const RowWeights& rows,
                              Index typicalRow) {
  const double absent = rows.absentFrom(column);
  const auto momentsAbout = [&](double pivot) {
    Moments moments{-absent * pivot, absent * pivot * pivot, absent * std::abs(pivot)};
    for (Index k = 0; k < column.count; ++k) {
      const double distance = column.values[k] - pivot;
      const double weighted = rows.weights[column.rows[k]] * distance;
      moments.sum += weighted;
      moments.squares += weighted * distance;
      moments.magnitudes += std::abs(weighted);
    }
    return moments;
  };
  const auto checkEntries = [&] {
    for (Index k = 0; k < column.count; ++k) {
      requireFiniteEntry(column.values[k], column.rows[k], col);
    }
  };
  const std::int32_t* typical =
      std::lower_bound(column.rows, column.rows + column.count, absent > 0 ? 0 : typicalRow);
  const double typicalEntry = absent > 0 ? 0 : column.values[typical - column.rows];
  return summarizeColumn(col, typicalEntry, momentsAbout, checkEntries);
}

class SparseMatrix final : public Matrix {
 public:
  SparseMatrix(CompressedLines columns, Index rows)
      : Matrix(rows, length(columns.starts) - 1), columns_(std::move(columns)) {}

  SparseMatrix(OwnedLines owned, Index rows)
      : Matrix(rows, length(owned.starts) - 1), owned_(std::move(owned)), columns_(owned_.view()) {}

  std::vector<ColumnSummary> summarize(Values weights, Team& team) const override {
    const RowWeights rowWeights{
        weights, std::accumulate(weights.begin(), weights.end(), 0.0),
        std::count_if(weights.begin(), weights.end(), [](double weight) { return weight > 0; })};
    const Index typicalRow = largestAt(weights);
    std::vector<ColumnSummary> summaries(cols());
    team.split(cols(), 8.0 * length(columns_.values) / cols(), [&](Range piece) {
      for (Index col = piece.begin; col < piece.end; ++col) {
        summaries[col] = summarizeSparse(column(col, 1), col, rowWeights, typicalRow);
      }
    });
    return summaries;
  }

  // A mean above ten standard deviations implies that 99% of the weight is on stored entries.
  [[nodiscard]] double centringShift(const ColumnSummary& summary) const override {
    return square(summary.mean) > 100 * summary.variance ? summary.mean : 0;
  }

  std::unique_ptr<Design> design(std::span<const ColumnRecipe> recipes, Team& team) const override {
    auto design = std::make_unique<SparseDesign>(rows(), team);
    for (const ColumnRecipe& recipe : recipes) {
      team.checkCancelled();
      design->addColumn(column(recipe.source, recipe.scale), recipe.shift);
    }
    return design;
  }

  [[nodiscard]] std::unique_ptr<Matrix> subset(Indices keptRows, Indices columns) const override {
    std::vector<std::int32_t> newRow(rows(), -1);
    for (Index k = 0; k < length(keptRows); ++k) newRow[keptRows[k]] = static_cast<std::int32_t>(k);
    OwnedLines copy{{}, {}, {0}};
    for (const Index col : columns) {
      checkCancelled();
      const SparseColumn source = column(col, 1);
      for (Index k = 0; k < source.count; ++k) {
        if (newRow[source.rows[k]] < 0) continue;
        copy.values.push_back(source.values[k]);
        copy.indices.push_back(newRow[source.rows[k]]);
      }
      copy.starts.push_back(length(copy.values));
    }
    return std::make_unique<SparseMatrix>(std::move(copy), length(keptRows));
  }

 private:
  [[nodiscard]] SparseColumn column(Index col, double scale) const {
    const Index first = columns_.starts[col];
    return {columns_.values.data() + first, columns_.indices.data() + first,
            columns_.starts[col + 1] - first, scale};
  }

  OwnedLines owned_;
  CompressedLines columns_;
};

}  // namespace

std::unique_ptr<Matrix> makeSparseMatrix(const CompressedLines& lines, Index rows, Index cols,
                                         Order order) {
  if (order == Order::byRow) {
    checkStructure(lines, rows, cols);
    return std::make_unique<SparseMatrix>(withRepeatsSummed(transpose(lines, cols)), rows);
  }
  if (checkStructure(lines, cols, rows)) return std::make_unique<SparseMatrix>(lines, rows);
  const OwnedLines byRow = transpose(lines, rows);
  return std::make_unique<SparseMatrix>(withRepeatsSummed(transpose(byRow.view(), cols)), rows);
}

}  // namespace sparsepath
