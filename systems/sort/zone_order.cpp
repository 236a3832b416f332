#include "systems/sort/zone_order.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/api/parallel.hpp"

namespace sparsepic {
namespace {

bool fits_narrow(std::uint64_t particles) { return particles >> 32 == 0; }

}  // namespace

ZoneOrder::ZoneOrder(const MeshShape& mesh, int zone_level)
    : dimension_(mesh.dimension),
      zone_level_(zone_level),
      cells_(mesh.finest_cells()),
      spread_(1 << zone_level) {
  for (std::uint32_t zone = 0; zone < spread_.size(); ++zone)
    for (int bit = 0; bit < zone_level; ++bit) spread_[zone] |= (zone >> bit & 1) << (bit * dimension_);
}

double ZoneOrder::memory(std::uint64_t particles) const {
  const double row_bytes = fits_narrow(particles) ? 4 : 8;
  return static_cast<double>(particles) * (8 + row_bytes) +
         std::ldexp(2 * row_bytes, dimension_ * zone_level_);
}

void ZoneOrder::sort(Species& species) {
  if (zone_level_ == 0) return;
  if (fits_narrow(species.count))
    sort_with(species, narrow_destination_);
  else
    sort_with(species, wide_destination_);
  ++species.reorderings;
}

// A counting sort. Columns move one at a time through a single spare, which keeps the peak memory low.
template <class Row>
void ZoneOrder::sort_with(Species& species, Buffer<Row>& destination) {
  const std::size_t count = species.count;
  if (!destination || destination.size() != species.capacity()) {
    destination = Buffer<Row>(species.capacity());
    spare_ = Buffer<double>(species.capacity());
  }
  const std::size_t zones = std::size_t{1} << (dimension_ * zone_level_);
  const std::size_t slabs = std::clamp<std::size_t>(count / std::max<std::size_t>(16 * zones, 16'384), 1, 64);
  const auto each_slab = [&](const auto& body) {
    parallel_each(slabs, large_cost,
                  [&](std::size_t slab) { body(slab, count * slab / slabs, count * (slab + 1) / slabs); });
  };
  Row* const rows = destination.data();

  std::vector<Row> next_row(slabs * zones);
  each_slab([&](std::size_t slab, std::size_t first, std::size_t last) {
    const double scale = static_cast<double>(spread_.size()) / cells_;
    const std::size_t mask = spread_.size() - 1;
    const std::uint32_t* spread = spread_.data();
    Row* const counts = next_row.data() + slab * zones;
    const double* x = species.column(components::position, 0).data();
    const double* y = species.column(components::position, 1).data();
    const double* z = species.column(components::position, 2).data();
    const auto bits = [&](double u) { return spread[static_cast<std::int64_t>(u * scale) & mask]; };
    for (std::size_t i = first; i < last; ++i) {
      const std::uint32_t zone =
          bits(x[i]) | (y != nullptr ? bits(y[i]) << 1 : 0) | (z != nullptr ? bits(z[i]) << 2 : 0);
      rows[i] = zone;
      ++counts[zone];
    }
  });
  std::vector<Row> zone_start(zones);
  parallel_ranges(zones, static_cast<double>(slabs), [&](std::size_t first, std::size_t last) {
    for (std::size_t slab = 0; slab < slabs; ++slab)
      for (std::size_t zone = first; zone < last; ++zone)
        zone_start[zone] += std::exchange(next_row[slab * zones + zone], zone_start[zone]);
  });
  std::exclusive_scan(zone_start.begin(), zone_start.end(), zone_start.begin(), Row{0});
  each_slab([&](std::size_t slab, std::size_t first, std::size_t last) {
    Row* const next = next_row.data() + slab * zones;
    for (std::size_t zone = 0; zone < zones; ++zone) next[zone] += zone_start[zone];
    for (std::size_t i = first; i < last; ++i) rows[i] = next[rows[i]]++;
  });

  const auto move_column = [&]<class T>(Buffer<T>& column) {
    Buffer<T> target = std::move(spare_).template reused_as<T>();
    parallel_ranges(count, 2,
                    [from = column.data(), to = target.data(), rows](std::size_t first, std::size_t last) {
                      for (std::size_t i = first; i < last; ++i) to[rows[i]] = from[i];
                    });
    spare_ = std::exchange(column, std::move(target)).template reused_as<double>();
  };
  for (int slot = 0; slot < components::slot_count; ++slot)
    if (species.columns[slot] && !components::is_scratch_slot(slot)) move_column(species.columns[slot]);
  move_column(species.id);
}

double ZoneOrder::strayed_fraction(const Species& species, double zones) const {
  constexpr std::size_t runs = 64, run_length = 8;  // a run is one cache line
  const std::size_t spacing = species.count / runs / run_length * run_length;
  if (spacing == 0) return 0;
  const double limit = std::ldexp(zones * cells_, -zone_level_);
  int strayed = 0;
  for (std::size_t run = 0; run < runs; ++run)
    for (std::size_t row = run * spacing + 1; row < run * spacing + run_length; ++row) {
      double distance = 0;
      for (int axis = 0; axis < dimension_; ++axis) {
        const Buffer<double>& position = species.column(components::position, axis);
        const double apart = std::abs(position[row] - position[row - 1]);
        distance = std::max(distance, std::min(apart, cells_ - apart));
      }
      strayed += distance > limit ? 1 : 0;
    }
  return static_cast<double>(strayed) / (runs * (run_length - 1));
}

}  // namespace sparsepic
