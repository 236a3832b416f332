#include "systems/output/snapshots/thinning.hpp"

#include <algorithm>
#include <limits>

namespace sparsepic {
namespace {

// SplitMix64's output for this count. It takes 0 to 0, so the first particle loaded is always kept.
std::uint64_t scrambled(std::uint64_t count) {
  std::uint64_t bits = count * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

}  // namespace

// Of each block of `stride` consecutive ids, a hash picks one. A fixed pick would follow any pattern in the
// order of loading, and a separate draw for each id would make the count vary.
std::vector<std::size_t> kept_rows(std::span<const std::uint64_t> ids, std::uint64_t stride) {
  std::vector<std::size_t> rows;
  rows.reserve(ids.size() / stride + 2);
  std::uint64_t first = std::numeric_limits<std::uint64_t>::max(), last = 0;
  for (std::size_t row = 0; row < ids.size(); ++row) {
    const std::uint64_t block = ids[row] / stride;
    if (stride > 1 && ids[row] % stride != scrambled(block) % stride) continue;
    rows.push_back(row);
    first = std::min(first, block);
    last = std::max(last, block);
  }
  if (rows.empty() || last - first >= rows.size()) {
    std::sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) { return ids[a] < ids[b]; });
    return rows;
  }
  // No block is missing, so each row knows its place.
  std::vector<std::size_t> ordered(rows.size());
  for (const std::size_t row : rows) ordered[ids[row] / stride - first] = row;
  return ordered;
}

}  // namespace sparsepic
