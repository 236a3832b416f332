// Which links of a pass see which particles.
//
// Work that is idle sees none. A species with `every` rests except in its own push, and is then spared the
// links that advance particles. Its settled rows are also spared those that have kept their result for them.
#pragma once

#include <span>
#include <vector>

#include "engine/schedule/link.hpp"
#include "engine/world/world.hpp"

namespace sparsepic {

class Routes {
 public:
  // Once their work has begun.
  void choose(std::span<const Link> links);
  std::span<const Link> of(const World& world, const Block& block) const;

 private:
  std::vector<Link> moving_, resting_, settled_;
};

}  // namespace sparsepic
