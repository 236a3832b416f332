#pragma once

#include <fmt/format.h>

#include <string>

namespace sparsepic {

// A species' group in a snapshot. What HDF5 takes for a path, or openPMD's tools cannot read, is
// percent-encoded as in a URL.
inline std::string group_name(const std::string& species) {
  std::string name;
  for (const unsigned char c : species) {
    const bool plain = c >= ' ' && c <= '~' && c != '/' && c != '%' && (c != '.' || !name.empty());
    name += plain ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return name.empty() ? "%" : name;
}

}  // namespace sparsepic
