#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace sparsepic {

// The FNV-1a hash, taken a Word at a time. Unlike std::hash it is the same in every build, so it may be
// stored.
template <class Word = unsigned char>
std::uint64_t stable_hash(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (std::size_t i = 0; i + sizeof(Word) <= bytes.size(); i += sizeof(Word)) {
    Word word = 0;
    std::memcpy(&word, &bytes[i], sizeof word);
    hash = (hash ^ word) * 0x100000001b3;
  }
  return hash;
}

}  // namespace sparsepic
