#include "loss/risk_sets.hpp"

#include "runtime/cancellation.hpp"

namespace sparsepath {

std::vector<IndexList> SurvivalData::strata() const {
  IndexList order = firstIndices(length(weights));
  std::erase_if(order, [&](Index row) { return weights[row] == 0; });
  sortManyStably(order, [&](Index a, Index b) {
    return std::pair(stratum[a], stop[a]) < std::pair(stratum[b], stop[b]);
  });
  std::vector<IndexList> groups;
  for (const Index row : order) {
    checkCancelledAt(row);
    if (groups.empty() || stratum[groups.back().back()] != stratum[row]) groups.emplace_back();
    groups.back().push_back(row);
  }
  return groups;
}

RiskSets::RiskSets(const SurvivalData& data, bool efron)
    : nodes(length(data.weights)), efron_(efron) {
  for (const IndexList& rows : data.strata()) addStratum(data, rows);
  parts_ = {};
  checkCancelled();
  IndexList order = firstIndices(length(edges));
  std::stable_partition(order.begin(), order.end(),
                        [&](Index k) { return edges[k].from < length(data.weights); });
  checkCancelled();
  gather(std::vector(edges), order, edges);
  checkCancelled();
  gather(Vector(factors), order, factors);
}

void RiskSets::addStratum(const SurvivalData& data, Indices rows) {
  Vector moments;
  std::vector<IndexList> events;
  for (const Index row : rows) {
    if (data.status[row] == 0) continue;
    if (moments.empty() || moments.back() != data.stop[row]) {
      moments.push_back(data.stop[row]);
      events.emplace_back();
    }
    checkCancelledAt(length(events));
    events.back().push_back(row);
  }
  const auto countUpTo = [&](double time) {
    return std::upper_bound(moments.begin(), moments.end(), time) - moments.begin();
  };
  std::vector<Spell> spells;
  for (const Index row : rows) {
    checkCancelledAt(row);
    Spell spell{row, countUpTo(data.start[row]), countUpTo(data.stop[row]) - 1};
    // Efron's terms count tied events apart from the survivors.
    if (efron_ && data.status[row] != 0 && events[spell.last].size() > 1) --spell.last;
    if (spell.first <= spell.last) spells.push_back(spell);
  }
  checkCancelled();
  parts_.assign(moments.size(), {});
  addSpells({0, length(moments)}, std::move(spells));
  for (Index time = 0; time < length(moments); ++time) {
    checkCancelledAt(time);
    addTerms(data, events[time], parts_[time]);
    times.push_back({events[time][0], length(terms), time == 0});
  }
}

void RiskSets::addSpells(Range span, std::vector<Spell> spells) {  // NOLINT(misc-no-recursion)
  if (spells.empty()) return;
  const Index cut = (span.begin + span.end) / 2;
  std::vector<std::pair<Index, Index>> fromStart;
  std::vector<std::pair<Index, Index>> upToCut;
  std::vector<std::pair<Index, Index>> fromCut;
  std::vector<Spell> before;
  std::vector<Spell> after;
  for (const Spell& spell : spells) {
    checkCancelledAt(spell.row);
    if (spell.first == span.begin) {
      fromStart.emplace_back(spell.last, spell.row);
    } else if (spell.last < cut) {
      before.push_back(spell);
    } else if (spell.first >= cut) {
      after.push_back(spell);
    } else {
      upToCut.emplace_back(spell.first, spell.row);
      fromCut.emplace_back(spell.last, spell.row);
    }
  }
  checkCancelled();
  spells = {};
  addNested(span.end - 1, span.begin, std::move(fromStart));
  addNested(span.begin, cut - 1, std::move(upToCut));
  addNested(span.end - 1, cut, std::move(fromCut));
  addSpells({span.begin, cut}, std::move(before));
  addSpells({cut, span.end}, std::move(after));
}

/** Sets that grow from the time `far` to `near`. Each joiner is a time and a row. */
void RiskSets::addNested(Index far, Index near, std::vector<std::pair<Index, Index>> joiners) {
  if (joiners.empty()) return;
  const Index step = far < near ? 1 : -1;
  sortMany(joiners);
  if (step < 0) std::reverse(joiners.begin(), joiners.end());
  IndexList sources;
  auto next = joiners.begin();
  for (Index time = next->first; time != near + step; time += step) {
    for (; next != joiners.end() && next->first == time; ++next) sources.push_back(next->second);
    sources = {addNode(sources)};
    parts_[time].push_back(sources[0]);
  }
}

void RiskSets::addTerms(const SurvivalData& data, Indices events, Indices survivors) {
  double total = 0;
  for (const Index row : events) total += data.weights[row];
  leastLoss += total * std::log(total);
  if (!efron_ || events.size() == 1) {
    terms.push_back({addNode(survivors), total});
    return;
  }
  const Index tied = addNode(events);
  const Index others = survivors.empty() ? -1 : addNode(survivors);
  const auto count = static_cast<double>(events.size());
  for (Index left = length(events); left > 0; --left) {
    const double share = static_cast<double>(left) / count;
    terms.push_back({nodes++, total / count});
    addEdge(tied, terms.back().node, share);
    if (others >= 0) addEdge(others, terms.back().node);
    leastLoss += total / count * std::log(share);
  }
}

Index RiskSets::addNode(Indices sources) {
  if (sources.size() == 1) return sources[0];
  for (const Index source : sources) addEdge(source, nodes);
  return nodes++;
}

void RiskSets::addEdge(Index from, Index to, double factor) {
  checkCancelledAt(length(edges));
  edges.push_back({from, to});
  factors.push_back(factor);
}

}  // namespace sparsepath
