// How long each array lasts that outlives a step. A checkpoint holds them all.
#pragma once

#include <algorithm>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace sparsepic {

// From the longest to the shortest.
enum class Lifetime {
  run,
  grids,    // it starts again from zero when they change
  deposit,  // a deposit would make it anew, but would round differently once rows have moved
};

struct LastingArray {
  std::span<double> values;
  Lifetime lifetime = Lifetime::run;
};

// By their names in a checkpoint.
using LastingArrays = std::map<std::string, LastingArray>;
using StoredArrays = std::map<std::string, std::vector<double>>;

inline StoredArrays copies_of(const LastingArrays& arrays, Lifetime lifetime) {
  StoredArrays copies;
  for (const auto& [name, array] : arrays)
    if (array.lifetime == lifetime) copies[name].assign(array.values.begin(), array.values.end());
  return copies;
}

// One that is missing, or has another size, stays as it is.
inline void put_back(const StoredArrays& copies, const LastingArrays& arrays) {
  for (const auto& [name, array] : arrays)
    if (const auto copy = copies.find(name);
        copy != copies.end() && copy->second.size() == array.values.size())
      std::ranges::copy(copy->second, array.values.begin());
}

}  // namespace sparsepic
