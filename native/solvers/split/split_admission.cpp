#include "solvers/split/split_admission.hpp"

#include <utility>

#include "runtime/error.hpp"

namespace sparsepath {

SplitAdmission::SplitAdmission(const Problem& problem, Iterate& iterate, WorkingSet& set,
                               Council& council)
    : Admission(problem, iterate, set), council_(council) {
  if (council.blocks() == problem.penalty.blocks()) return;
  throw Error("MPI_FAILED",
              "The ranks disagree on which columns are constant. Give each the same x.");
}

std::vector<Message> SplitAdmission::ask(Errand errand, double argument) {
  const bool hasMoved = std::exchange(sentVersion_, iterate_.version) != iterate_.version;
  IndexList blocks;
  for (const WorkingSet::Member& member : set_.members()) blocks.push_back(member.block);
  Message order = Council::orderFor(errand);
  order.put(argument);
  order.putList(std::exchange(newLambdas_, {}));
  order.put(iterate_.version);
  order.putList(hasMoved ? Values(iterate_.point.residual) : Values());
  order.putList(blocks);
  return council_.ask(order);
}

double SplitAdmission::entryLambda(double resolution) {
  double entry = 0;
  for (Message& reply : ask(Errand::entryLambda, resolution)) {
    if (!reply.isAtEnd()) entry = std::max(entry, reply.number());
  }
  return entry;
}

Violators SplitAdmission::search(Errand errand, Index room) {
  Violators violators;
  for (Message& reply : ask(errand, static_cast<double>(room))) {
    while (!reply.isAtEnd()) {
      const double priority = reply.number();
      violators.emplace_back(priority, reply.index());
    }
  }
  keepWorst(violators, room);
  IndexList columns;
  for (const auto& violator : violators) {
    const Range own = problem_.penalty.columns(violator.second);
    for (Index column = own.begin; column < own.end; ++column) columns.push_back(column);
  }
  updateGradient(problem_, columns, iterate_);
  return violators;
}

}  // namespace sparsepath
