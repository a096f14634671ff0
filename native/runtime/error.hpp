#pragma once

#include <stdexcept>
#include <string>

namespace sparsepath {

/** A failure that reaches the user as a SparsepathError with this code. */
class Error : public std::runtime_error {
 public:
  Error(const char* code, const std::string& message) : std::runtime_error(message), code_(code) {}

  [[nodiscard]] const char* code() const { return code_; }

 private:
  const char* code_;
};

}  // namespace sparsepath
