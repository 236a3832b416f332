#include "engine/world/rebalance.hpp"

#include <algorithm>
#include <cstdlib>

#include "engine/platform/ranks.hpp"
#include "engine/world/rows.hpp"

namespace sparsepic {
namespace {

template <class Visit>
void for_each_column(Species& species, std::size_t first, std::size_t rows, const Visit& visit) {
  visit(std::as_writable_bytes(species.id.span().subspan(first, rows)));
  for (int slot = 0; slot < components::slot_count; ++slot)
    if (species.columns[slot] && !components::is_scratch_slot(slot))
      visit(std::as_writable_bytes(species.columns[slot].span().subspan(first, rows)));
}

void give_rows(Species& species, std::size_t rows, int taker) {
  species.count -= rows;
  for_each_column(species, species.count, rows,
                  [&](std::span<std::byte> bytes) { ranks::send(bytes, taker); });
}

void take_rows(Species& species, std::size_t rows, int giver) {
  fit_rows(species, species.count + rows);
  for_each_column(species, species.count, rows,
                  [&](std::span<std::byte> bytes) { ranks::receive(bytes, giver); });
  species.count += rows;
}

}  // namespace

bool rebalance(Species& species, std::vector<std::uint64_t> counts) {
  const int rank_count = ranks::count();
  const auto surplus = [&](int rank) {
    return static_cast<std::int64_t>(counts[rank] -
                                     ranks::share(species.total_count, rank, rank_count).count);
  };
  const auto allowed = static_cast<std::int64_t>(species.total_count / rank_count / 20 + 1);
  bool uneven = false;
  for (int rank = 0; rank < rank_count; ++rank) uneven |= std::abs(surplus(rank)) > allowed;
  if (!uneven) return false;

  // All ranks go through the same list of transfers, so none waits in vain.
  for (int giver = 0, taker = 0; giver < rank_count; ++giver)
    while (surplus(giver) > 0) {
      while (surplus(taker) >= 0) ++taker;
      const std::size_t rows = std::min(surplus(giver), -surplus(taker));
      if (ranks::index() == giver) give_rows(species, rows, taker);
      if (ranks::index() == taker) take_rows(species, rows, giver);
      counts[giver] -= rows;
      counts[taker] += rows;
    }
  ++species.reorderings;
  return true;
}

}  // namespace sparsepic
