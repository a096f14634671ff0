#include "binding/fields.hpp"

namespace sparsepath {

const Fields& Fields::operator[](const char* name) const {
  // Never destroyed, because a job may outlive static destructors.
  static const Fields& missing = *new Fields();
  const auto* members = std::get_if<std::shared_ptr<const Members>>(&content_);
  if (members == nullptr) return missing;
  const auto found = (*members)->find(name);
  return found == (*members)->end() ? missing : found->second;
}

const Fields::List& Fields::items() const {
  const auto* list = std::get_if<std::shared_ptr<const List>>(&content_);
  require(list != nullptr, "A list");
  return **list;
}

Index Fields::integer(const char* name) const {
  const double value = number(name);
  return std::isfinite(value) ? static_cast<Index>(std::clamp(value, -0x1p62, 0x1p62)) : 0;
}

Vector Fields::numbers(const char* name, Index size) const {
  const Values values = view<double>(name, size);
  return {values.begin(), values.end()};
}

IndexList Fields::indices(const char* name, Index limit, Index size) const {
  const Values values = view<double>(name, size);
  IndexList out;
  out.reserve(values.size());
  for (const double value : values) {
    require(value >= 0 && value < static_cast<double>(limit), name);
    out.push_back(static_cast<Index>(value));
  }
  return out;
}

}  // namespace sparsepath
