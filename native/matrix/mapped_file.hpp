#pragma once

#include <cstddef>
#include <string>

#include "runtime/types.hpp"

namespace sparsepath {

/** A file's bytes in the address space. The system reads and drops them as memory allows. */
class MappedFile {
 public:
  /**
   * The first `size` bytes, to read. If some cannot be read later, as when the file is cut short,
   * `lost` becomes 1 and the whole reads as zeros, where a bus error would have ended the process.
   */
  static MappedFile open(const std::string& path, Index size, volatile std::int32_t* lost);

  /** A new file without a name, to write and read. */
  static MappedFile scratch(const std::string& folder, Index size, volatile std::int32_t* lost);

  MappedFile(MappedFile&& other) noexcept;
  MappedFile& operator=(MappedFile&&) = delete;
  ~MappedFile();

  [[nodiscard]] std::byte* data() const { return data_; }

 private:
  MappedFile(std::byte* data, Index size) : data_(data), size_(size) {}

  std::byte* data_;
  Index size_;
};

}  // namespace sparsepath
