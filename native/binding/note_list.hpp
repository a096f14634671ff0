#pragma once

#include "binding/reply.hpp"
#include "solvers/note.hpp"

namespace sparsepath {

inline Reply::List writeNotes(std::span<const Note> notes) {
  Reply::List out;
  for (const Note& note : notes) {
    Reply& entry = out.emplace_back();
    entry.set("code", note.code);
    entry.set("message", note.message);
  }
  return out;
}

}  // namespace sparsepath
