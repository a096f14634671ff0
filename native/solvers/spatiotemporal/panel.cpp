#include "solvers/spatiotemporal/panel.hpp"

#include "runtime/cancellation.hpp"
#include "runtime/error.hpp"

namespace sparsepath {
namespace {

/** Products of a few such sizes stay in range. */
constexpr double kWidestPanelScale = 1e40;

/** Calls visit(row, width). The commonest widths are constants, so that their loops unroll. */
template <class Visit>
void forPanelRows(const PanelTerm& term, const Team& team, const Visit& visit) {
  const auto run = [&](auto width) {
    const Index rows = length(term.unitOfRow);
    const Index piece = ceilDiv(Index{1} << 18, term.width * term.width);
    for (Index begin = 0; begin < rows; begin += piece) {
      team.checkCancelled();
      const Index end = std::min(rows, begin + piece);
      for (Index row = begin; row < end; ++row) visit(row, width);
    }
  };
  if (term.width == 1) run(std::integral_constant<Index, 1>{});
  if (term.width == 2) run(std::integral_constant<Index, 2>{});
  if (term.width > 2) run(term.width);
}

void requireModerate(double size, const std::string& what) {
  if (size >= 1 / kWidestPanelScale && size <= kWidestPanelScale) return;
  throw Error("NUMERICAL_RANGE", "The size of " + what + " is not within 1e-40 to 1e40. Rescale.");
}

Graph chainOfTimes(Index times) {
  Graph chain{times, firstIndices(times - 1), firstIndices(times - 1), Vector(times - 1, 1)};
  for (Index& end : chain.to) ++end;
  return chain;
}

OccupiedGraph occupy(const Graph& graph, std::span<const std::int32_t> nodeOfRow, Indices rows,
                     PanelTerm& term) {
  std::vector<bool> hasRows(graph.nodes);
  for (const Index row : rows) hasRows[nodeOfRow[row]] = true;
  OccupiedGraph occupied = contractEmptyNodes(graph, hasRows);
  term.units = occupied.graph.nodes;
  term.unitOfRow.reserve(rows.size());
  for (const Index row : rows) term.unitOfRow.push_back(occupied.unitOf[nodeOfRow[row]]);
  return occupied;
}

/** `ones` columns of 1, and then those of the matrix. */
void fillColumns(Values matrix, Index height, Index ones, Indices rows, PanelTerm& term) {
  const Index columns = length(matrix) / height;
  term.width = ones + columns;
  term.columns.reserve(rows.size() * term.width);
  for (const Index row : rows) {
    term.columns.insert(term.columns.end(), ones, 1.0);
    for (Index col = 0; col < columns; ++col) term.columns.push_back(matrix[col * height + row]);
  }
}

/** A constant column becomes exactly 0. */
Vector centreColumns(PanelTerm& term, Values shares, const Team& team) {
  Vector centres(term.columns.begin(), term.columns.begin() + term.width);
  const auto subtract = [&](Values shifts) {
    forPanelRows(term, team, [&](Index row, auto width) {
      for (Index col = 0; col < width; ++col) term.columns[row * width + col] -= shifts[col];
    });
  };
  subtract(centres);
  Vector means;
  term.sumColumns(shares, means, team);
  for (Index at = term.width; at < length(means); ++at) means[at % term.width] += means[at];
  subtract(means);
  for (Index col = 0; col < term.width; ++col) centres[col] += means[col];
  return centres;
}

void measureColumns(PanelTerm& term, Values shares, const char* name, const Team& team) {
  Vector largest(term.width);
  term.scales.assign(term.width, 0);
  forPanelRows(term, team, [&](Index row, auto width) {
    for (Index col = 0; col < width; ++col) {
      const double entry = term.columns[row * width + col];
      term.scales[col] += shares[row] * square(entry);
      largest[col] = std::max(largest[col], std::abs(entry));
    }
  });
  for (Index col = 0; col < term.width; ++col) {
    const bool isZero = largest[col] == 0 && term.scales[col] == 0;
    term.scales[col] = isZero ? 1 : std::sqrt(term.scales[col]);
    requireModerate(term.scales[col], std::string("a column of ") + name);
  }
}

/** Gives centred columns variance 1, and puts back the column of ones. Returns the divisors. */
Vector scaleLocalColumns(PanelTerm& term, Values shares, const Team& team) {
  measureColumns(term, shares, "local", team);
  forPanelRows(term, team, [&](Index row, auto width) {
    double* own = &term.columns[row * width];
    own[0] = 1;
    for (Index col = 1; col < width; ++col) own[col] /= term.scales[col];
  });
  return term.scales;
}

double logSumExp(Values values) {
  const double largest = values[largestAt(values)];
  double total = 0;
  for (const double value : values) total += std::exp(value - largest);
  return largest + std::log(total);
}

}  // namespace

void PanelTerm::addLinks(Values coefficients, MutableValues links, const Team& team) const {
  forPanelRows(*this, team, [&](Index row, auto count) {
    const double* own = &coefficients[unitOfRow[row] * count];
    double link = 0;
    for (Index col = 0; col < count; ++col) link += columns[row * count + col] * own[col];
    links[row] += link;
  });
}

void PanelTerm::sumColumns(Values factors, Vector& out, const Team& team) const {
  out.assign(size(), 0);
  forPanelRows(*this, team, [&](Index row, auto count) {
    double* own = &out[unitOfRow[row] * count];
    const double factor = factors[row];
    for (Index col = 0; col < count; ++col) own[col] += factor * columns[row * count + col];
  });
}

void PanelTerm::sumSquares(Values factors, Vector& out, const Team& team) const {
  out.assign(size() * width, 0);
  forPanelRows(*this, team, [&](Index row, auto count) {
    double* own = &out[unitOfRow[row] * count * count];
    const double* entries = &columns[row * count];
    for (Index col = 0; col < count; ++col) {
      const double factor = factors[row] * entries[col];
      for (Index at = 0; at <= col; ++at) own[col * count + at] += factor * entries[at];
    }
  });
  for (Index unit = 0; unit < units && width > 1; ++unit) {
    MatrixView{&out[unit * width * width], width, width, width}.mirrorUpper();
  }
}

CountPanel::CountPanel(const PanelInput& input, const Team& team)
    : totalWeight(sum(input.weights)) {
  if (!std::isfinite(totalWeight)) {
    throw Error("NUMERICAL_RANGE", "The sum of the weights overflows. Rescale them.");
  }
  IndexList kept;
  Vector shares;
  for (Index row = 0; row < length(input.weights); ++row) {
    const double share = input.weights[row] / totalWeight;
    if (!(share > 0)) continue;
    kept.push_back(row);
    shares.push_back(share);
    counts.push_back(share * input.counts[row]);
    offsets.push_back(std::log(share) + input.logExposure[row]);
  }
  checkCancelled();
  meanCount = sum(counts);
  if (meanCount == 0) {
    throw Error("INVALID_RESPONSE",
                "counts are 0 in every row that has weight, so no rate can be estimated.");
  }
  requireModerate(meanCount, "the mean count");
  logRate = std::log(meanCount) - logSumExp(offsets);
  for (double& offset : offsets) offset += logRate;

  checkCancelled();
  auto& [space, time, shared] = terms;
  places = occupy(input.graph, input.nodeOfRow, kept, space);
  periods = occupy(chainOfTimes(input.times), input.timeOfRow, kept, time);
  checkCancelled();
  shared.units = 1;
  shared.unitOfRow.assign(kept.size(), 0);
  const Index height = length(input.weights);
  fillColumns(input.local, height, 1, kept, space);
  fillColumns({}, height, 1, kept, time);
  fillColumns(input.shared, height, 0, kept, shared);
  centres = centreColumns(shared, shares, team);
  localCentres.assign(space.width, 0);
  localDivisors.assign(space.width, 1);
  if (input.standardizes) {
    localCentres = centreColumns(space, shares, team);
    localDivisors = scaleLocalColumns(space, shares, team);
  }
  measureColumns(space, shares, "local", team);
  measureColumns(shared, shares, "shared", team);
  time.scales = {1};
}

Vector CountPanel::callersCoefficient(Index term, Index col) const {
  Vector factors(terms[term].width);
  factors[col] = term == kSpaceTerm ? 1 / localDivisors[col] : 1;
  if (term != kSpaceTerm || col > 0) return factors;
  for (Index at = 1; at < length(factors); ++at) {
    factors[at] = -localCentres[at] / localDivisors[at];
  }
  return factors;
}

double poissonLoss(Values counts, Values means) {
  Vector losses(means.begin(), means.end());
  for (Index row = 0; row < length(counts); ++row) {
    const double count = counts[row];
    if (count == 0) continue;
    const double excess = (means[row] - count) / count;
    losses[row] = std::abs(excess) < 0.5
                      ? count * (excess - std::log1p(excess))
                      : means[row] - count - count * (std::log(means[row]) - std::log(count));
  }
  return sum(losses);
}

}  // namespace sparsepath
