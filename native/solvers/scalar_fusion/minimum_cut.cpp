#include "solvers/scalar_fusion/minimum_cut.hpp"

#include <utility>

#include "runtime/cancellation.hpp"

namespace sparsepath {
namespace {

constexpr Index kWorkPerCheck = 1 << 14;

}  // namespace

void MinimumCut::separate(Indices nodes, Values excesses) {
  plant(nodes, excesses);
  while (top_ >= 0) {
    const Index root = layers_[top_].first;
    if (root == kNone) {
      --top_;
      continue;
    }
    layers_[top_].first = at(root).next;
    // Labels fall by at most 1 along an arc with room, so nothing crosses an empty layer.
    if (top_ > 0 && layers_[top_ - 1].nodes == 0) {
      strand(root);
    } else {
      search(root);
    }
    if (++work_ >= kWorkPerCheck) {
      work_ = 0;
      team_.checkCancelled();
    }
  }
  for (const Index node : nodes) {
    if (at(node).parent != kNone) storeFlow(node);
  }
}

/** Makes each node a tree. Of excesses and deficits, the rarer kind does the moving. */
void MinimumCut::plant(Indices nodes, Values excesses) {
  const Index senders = std::ranges::count_if(excesses, [](double excess) { return excess > 0; });
  sign_ = 2 * senders > length(nodes) ? -1 : 1;
  layers_.assign(2, Layer{});
  top_ = 0;
  for (Index k = 0; k < length(nodes); ++k) {
    checkCancelledAt(k);
    const Index node = nodes[k];
    at(node) = {.excess = sign_ * excesses[k], .cursor = network_.arcsOf(node).begin};
    forest_.labels[node] = at(node).excess > 0 ? 1 : 0;
    ++layers_[forest_.labels[node]].nodes;
    if (at(node).excess > 0) enqueue(node);
  }
}

inline void MinimumCut::enqueue(Index root) {
  Layer& layer = layers_[forest_.labels[root]];
  (layer.first == kNone ? layer.first : at(layer.last).next) = root;
  layer.last = root;
  at(root).next = kNone;
  top_ = std::max<Index>(top_, forest_.labels[root]);
}

/** Looks through the root's label in its tree for a way down, raising the nodes that have none. */
void MinimumCut::search(Index root) {
  if (top_ + 1 == length(layers_)) layers_.emplace_back();
  for (Index node = root;;) {
    const Index arc = findExit(node);
    if (arc != kNone) {
      merge(root, node, arc);
      return;
    }
    while (at(node).level == kNone) {
      raise(node);
      if (node == root) {
        enqueue(root);
        return;
      }
      const Index parent = at(node).parent;
      unlink(node);
      link(node, at(parent).higher);
      node = parent;
    }
    node = at(node).level;
  }
}

inline Index MinimumCut::findExit(Index node) {
  ++work_;
  const Index end = network_.arcsOf(node).end;
  const Index lower = top_ - 1;
  for (Index arc = at(node).cursor; arc < end; ++arc) {
    if (!network_.isOpen(arc) || forest_.labels[network_.headOf(arc)] != lower) continue;
    if (sign_ * network_.flowAlong(node, arc) < network_.channels[network_.edgeOf(arc)].capacity) {
      return at(node).cursor = arc;
    }
  }
  at(node).cursor = end;
  return kNone;
}

inline void MinimumCut::raise(Index node) {
  --layers_[top_].nodes;
  ++layers_[top_ + 1].nodes;
  ++forest_.labels[node];
  at(node).cursor = network_.arcsOf(node).begin;
  std::swap(at(node).level, at(node).higher);
}

/** Hangs the root's tree from the head of the node's arc, by turning the path between them round.
 */
inline void MinimumCut::merge(Index root, Index node, Index arc) {
  Index parent = network_.headOf(arc);
  Index edge = network_.edgeOf(arc);
  double capacity = network_.channels[edge].capacity;
  double flow = sign_ * network_.flowAlong(node, arc);
  NodeId* siblings = &at(parent).higher;
  while (node != kNone) {
    Forest::Branch& branch = at(node);
    if (node != root) unlink(node);
    link(node, *siblings);
    siblings = &branch.level;
    std::swap(edge, branch.edge);
    std::swap(capacity, branch.capacity);
    flow = -std::exchange(branch.flow, flow);
    const Index former = std::exchange(branch.parent, parent);
    parent = std::exchange(node, former);
  }
  push(root);
}

/** Sends a former root's excess to its new root. What a full arc holds back starts a new tree. */
inline void MinimumCut::push(Index root) {
  double load = std::exchange(at(root).excess, 0);
  Index node = root;
  while (at(node).parent != kNone) {
    ++work_;
    Forest::Branch& branch = at(node);
    const Index parent = branch.parent;
    const double room = branch.capacity - branch.flow;
    if (load <= room) {
      branch.flow = std::min(branch.flow + load, branch.capacity);
    } else {
      branch.flow = branch.capacity;
      storeFlow(node);
      unlink(node);
      branch.parent = kNone;
      at(node).excess = load - room;
      enqueue(node);
      load = room;
      if (load == 0) return;
    }
    node = parent;
  }
  const bool wasWaiting = at(node).excess > 0;
  at(node).excess += load;
  if (!wasWaiting && at(node).excess > 0) enqueue(node);
}

void MinimumCut::strand(Index root) {
  stack_.push_back(root);
  while (!stack_.empty()) {
    const Index node = stack_.back();
    stack_.pop_back();
    --layers_[forest_.labels[node]].nodes;
    forest_.labels[node] = kStranded;
    for (const Index first : {at(node).level, at(node).higher}) {
      for (Index child = first; child != kNone; child = at(child).next) {
        stack_.push_back(child);
      }
    }
  }
}

inline void MinimumCut::link(Index node, NodeId& first) {
  at(node).next = first;
  at(node).previous = kNone;
  if (first != kNone) at(first).previous = node;
  first = node;
}

inline void MinimumCut::unlink(Index node) {
  const Forest::Branch& branch = at(node);
  Forest::Branch& parent = at(branch.parent);
  if (branch.next != kNone) at(branch.next).previous = branch.previous;
  if (branch.previous != kNone) {
    at(branch.previous).next = branch.next;
  } else {
    (parent.level == node ? parent.level : parent.higher) = branch.next;
  }
}

inline void MinimumCut::storeFlow(Index node) {
  const Forest::Branch& branch = at(node);
  network_.channels[branch.edge].flow = sign_ * direction(node, branch.parent) * branch.flow;
}

}  // namespace sparsepath
