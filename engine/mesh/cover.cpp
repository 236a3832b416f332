#include "engine/mesh/cover.hpp"

#include <bitset>
#include <limits>

#include "engine/mesh/level_set.hpp"

namespace sparsepic {
namespace {

using GridSet = std::bitset<256>;

// Set cover by branch and bound. The budget counts branches, so the answer does not depend on the machine.
class CoverSearch {
 public:
  CoverSearch(const MeshShape& shape, int bits) {
    // A cover of the finest grids covers the rest.
    for (const Grid& grid : finest_grids(shape)) grids_.push_back(grid.levels);
    const Levels top = shape.finest_levels();
    const int sum = std::min(bits, level_sum(top));
    for (int x = top[0]; x >= 0; --x)
      for (int y = top[1]; y >= 0; --y) {
        const int z = sum - x - y;
        if (z < 0 || z > top[2]) continue;
        GridSet& covered = candidates_.emplace_back();
        for (std::size_t g = 0; g < grids_.size(); ++g) covered[g] = refines({x, y, z}, grids_[g]);
        largest_ = std::max(largest_, covered.count());
      }
    GridSet all;
    for (std::size_t g = 0; g < grids_.size(); ++g) all.set(g);
    extend(all);
  }

  // Each layer shrinks to what its own grids need.
  Cover best() const {
    Cover cover;
    for (const GridSet& served : best_) {
      Levels& leaf = cover.emplace_back();
      for (std::size_t g = 0; g < grids_.size(); ++g)
        if (served[g]) leaf = join(leaf, grids_[g]);
    }
    return cover;
  }

 private:
  void extend(const GridSet& open) {
    if (open.none()) {
      best_ = chosen_;
      return;
    }
    std::size_t first = 0;
    while (!open[first]) ++first;
    std::vector<GridSet> options;
    for (const GridSet& candidate : candidates_)
      if (candidate[first]) options.push_back(candidate & open);
    std::stable_sort(options.begin(), options.end(),
                     [](const GridSet& a, const GridSet& b) { return a.count() > b.count(); });
    for (auto option = options.begin(); option != options.end(); ++option) {
      const GridSet rest = open & ~*option;
      const std::size_t at_least = chosen_.size() + 1 + (rest.count() + largest_ - 1) / largest_;
      if (!best_.empty() && (at_least >= best_.size() || --budget_ < 0)) return;
      const auto contains_option = [&](const GridSet& other) { return (*option & ~other).none(); };
      if (std::any_of(options.begin(), option, contains_option)) continue;
      chosen_.push_back(*option);
      extend(rest);
      chosen_.pop_back();
    }
  }

  std::vector<Levels> grids_;
  std::vector<GridSet> candidates_, chosen_, best_;
  std::size_t largest_ = 1;
  int budget_ = 5000;
};

double box_count(const Cover& cover) {
  double boxes = 0;
  for (const Levels& leaf : cover) boxes += static_cast<double>(cell_count(leaf));
  return boxes;
}

template <class Cost>
Cover minimise(const MeshShape& shape, Cost cost) {
  Cover best;
  double lowest = std::numeric_limits<double>::infinity();
  const int grid_bits = largest_grid_bits(shape);
  for (int bits = std::min(level_sum(shape.finest_levels()), max_layer_bits); bits >= grid_bits; --bits) {
    const Cover cover = fewest_layers(shape, bits);
    if (cost(cover) >= lowest) continue;
    lowest = cost(cover);
    best = cover;
  }
  return best;
}

}  // namespace

Cover fewest_layers(const MeshShape& shape, int bits) { return CoverSearch(shape, bits).best(); }

Cover smallest_cover(const MeshShape& shape, int layers) {
  return minimise(shape, [&](const Cover& cover) {
    return std::ssize(cover) <= layers ? box_count(cover) : std::numeric_limits<double>::infinity();
  });
}

double cover_cost(const MeshShape& shape, const Cover& cover, std::uint64_t particles) {
  // Measured on tables that fit the cache, by dimension and degree.
  constexpr double visits[3][3] = {{1.6, 2.2, 2.5}, {3, 6, 8}, {7, 19, 37}};
  const double visit = visits[shape.dimension - 1][shape.degree - 1];
  double nanoseconds = 0;
  for (const Levels& leaf : cover) {
    // A node is swept, and then fetched by the particles. That takes longer from memory than from the cache.
    const auto boxes = static_cast<double>(cell_count(leaf));
    const double per_box = (shape.dimension + 1) * (boxes <= 0x1p16 ? 2 : boxes <= 0x1p18 ? 6 : 10);
    nanoseconds += visit * static_cast<double>(particles) + per_box * boxes;
  }
  return nanoseconds;
}

Cover cheapest_cover(const MeshShape& shape, std::uint64_t particles) {
  return minimise(shape, [&](const Cover& cover) { return cover_cost(shape, cover, particles); });
}

}  // namespace sparsepic
