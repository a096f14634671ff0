#include "runtime/cancellation.hpp"

#include <utility>

#include "runtime/team.hpp"

namespace sparsepath {
namespace {

thread_local const Team* currentTeam = nullptr;

}  // namespace

void checkCancelled() {
  if (currentTeam != nullptr) currentTeam->checkCancelled();
}

Membership::Membership(const Team& team) : outer_(std::exchange(currentTeam, &team)) {}

Membership::~Membership() { currentTeam = outer_; }

}  // namespace sparsepath
