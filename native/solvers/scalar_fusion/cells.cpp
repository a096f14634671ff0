#include "solvers/scalar_fusion/cells.hpp"

#include <tuple>

#include "runtime/cancellation.hpp"
#include "runtime/error.hpp"
#include "solvers/scalar_fusion/compensated_sum.hpp"

namespace sparsepath {
namespace {

Cell pool(std::span<const Cell> cells) {
  CompensatedSum weight;
  for (const Cell& cell : cells) weight.add(cell.weight);
  // About the heaviest cell, so that equal responses come back exactly.
  const Cell& heaviest = *std::ranges::max_element(cells, {}, &Cell::weight);
  CompensatedSum shift;
  for (const Cell& cell : cells) {
    shift.add(cell.weight / weight.value() * (cell.response - heaviest.response));
  }
  return {weight.value(), heaviest.response + shift.value(), heaviest.offset};
}

/** Pools each run of a node's cells that belong together. */
template <class Together>
void poolRuns(CellTable& table, const Together& together, const Team& team) {
  std::vector<Cell>& cells = table.cells;
  Index kept = 0;
  for (Index node = 0, begin = 0; node < table.nodes(); ++node) {
    while (begin < table.starts[node + 1]) {
      team.checkCancelled();
      Index end = begin + 1;
      while (end < table.starts[node + 1] && together(cells[begin], cells[end])) ++end;
      cells[kept++] = pool(Range{begin, end}.of(cells));
      begin = end;
    }
    table.starts[node + 1] = kept;
  }
  cells.resize(kept);
  cells.shrink_to_fit();
}

}  // namespace

CellTable distinctRows(const NodeRows& rows, Index nodes, const Team& team) {
  CellTable table{IndexList(nodes + 1), {}};
  for (Index row = 0; row < length(rows.nodes); ++row) {
    if (rows.weights[row] > 0) ++table.starts[rows.nodes[row] + 1];
  }
  std::partial_sum(table.starts.begin(), table.starts.end(), table.starts.begin());
  table.cells.resize(table.starts.back());
  IndexList next = table.starts;
  for (Index row = 0; row < length(rows.nodes); ++row) {
    team.checkCancelled();
    if (rows.weights[row] == 0) continue;
    table.cells[next[rows.nodes[row]]++] = {rows.weights[row], rows.response[row],
                                            rows.offsets.empty() ? 0 : rows.offsets[row]};
  }
  const auto precedes = [&](const Cell& a, const Cell& b) {
    team.checkCancelled();
    return std::tie(a.offset, a.response) < std::tie(b.offset, b.response);
  };
  for (Index node = 0; node < nodes; ++node) {
    const std::span<Cell> own = table.rangeOf(node).of(table.cells);
    sortMany(own, precedes);
  }
  poolRuns(
      table, [&](const Cell& a, const Cell& b) { return !precedes(a, b); }, team);
  return table;
}

CellTable pooledCells(const CellTable& rows, const EffectFamily& family, const Team& team) {
  Bracket offsets{kInfinity, -kInfinity};
  for (const Cell& cell : rows.cells) offsets.include(cell.offset);
  CellTable table = rows;
  for (Cell& cell : table.cells) {
    team.checkCancelled();
    cell = family.absorbed(cell, std::midpoint(offsets.low, offsets.high));
    if (!(cell.weight > 0) || !std::isfinite(cell.weight + cell.response)) {
      throw Error("NUMERICAL_RANGE",
                  "The offsets lie too far apart. Under a log link, an offset is the logarithm "
                  "of an exposure.");
    }
  }
  poolRuns(
      table, [](const Cell& a, const Cell& b) { return a.offset == b.offset; }, team);
  return table;
}

}  // namespace sparsepath
