#pragma once

#include <array>
#include <new>

namespace sparsepath {

/** A refusal of memory that names the limit in the way. */
class MemoryRefusal final : public std::bad_alloc {
 public:
  MemoryRefusal(const char* limit, double wantedBytes, double bytesLeft);

  [[nodiscard]] const char* what() const noexcept override { return message_.data(); }

 private:
  std::array<char, 200> message_{};
};

/**
 * The bytes that `ulimit -v` and `ulimit -d` still allow, or infinity. A reserve for V8 is left
 * out, as V8 ends the process when it is refused memory.
 */
double addressSpaceLeft();

/** Throws unless `addressSpaceLeft` covers these bytes. */
void requireAddressSpace(double bytes);

/** Under `ulimit -v`, stops glibc from reserving 64 MiB for each new thread at any moment. */
void conserveAddressSpace();

}  // namespace sparsepath
