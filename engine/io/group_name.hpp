// What stands for a species' name in HDF5 and in the file system. python/sparsepic/results.py does the same.
#pragma once

#include <fmt/format.h>

#include <string>

#include "engine/io/checksums.hpp"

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

// The same in the name of a file, which has at most 255 bytes with its step and its endings. A longer one is
// cut short, and ends in a checksum of the whole.
inline std::string file_stem(const std::string& species) {
  constexpr std::size_t longest = 232, kept = 200;
  std::string name = group_name(species);
  if (name.size() <= longest) return name;
  return fmt::format("{}%~{:08x}", name.substr(0, kept), continue_crc(0, name.data(), name.size()));
}

}  // namespace sparsepic
