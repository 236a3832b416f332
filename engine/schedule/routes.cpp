#include "engine/schedule/routes.hpp"

#include <algorithm>

namespace sparsepic {

void Routes::choose(std::span<const Link> links) {
  for (std::vector<Link>* route : {&moving_, &resting_, &settled_}) route->clear();
  std::uint64_t scratch = 0;
  for (const Link& link : links) {
    scratch |= link.slots.created_scratch;
    if (link.task->admits_births || link.work().is_idle()) continue;
    moving_.push_back(link);
    if (link.task->advances) continue;
    resting_.push_back(link);
    if (link.work().needs_settled_rows()) settled_.push_back(link);
  }

  // A link that only makes scratch columns is needed if one that uses them is, or if they are for another
  // pass.
  const auto makes_scratch = [](const Link& link) { return !link.task->advances && link.slots.changed != 0; };
  const auto uses_scratch = [&](const Link& link) {
    return !makes_scratch(link) && (link.slots.used & scratch) != 0;
  };
  if (std::ranges::any_of(links, uses_scratch) && std::ranges::none_of(settled_, uses_scratch))
    std::erase_if(settled_, makes_scratch);
}

std::span<const Link> Routes::of(const World& world, const Block& block) const {
  if (!world.species[block.species].is_resting) return moving_;
  if (world.clock.span > 1) return {};  // the pass is for another species alone
  return block.is_settled ? settled_ : resting_;
}

}  // namespace sparsepic
