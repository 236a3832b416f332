#include "systems/load/files/particle_file.hpp"

#include <fmt/format.h>

#include "engine/io/table_reader.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/load/files/particle_columns.hpp"

namespace sparsepic {
namespace {

std::vector<double>& values_of(ParticleRows& rows, std::size_t quantity) {
  if (quantity == weight_quantity) return rows.weight;
  return quantity < vx_quantity ? rows.position[quantity] : rows.velocity[quantity - vx_quantity];
}

ParticleRows read_rows(const std::filesystem::path& path, int dimension, ranks::Share kept) {
  const UnitWords units{{"[xyz]", "v[xyz]", "v", "position*", "coordinate*", "velocit*", "speed*"},
                        {"m", "s", "metre*", "meter*"},
                        {"[cmunk]m", "µm", "μm", "micron*", "centimet*", "millimet*", "micromet*", "nanomet*",
                         "kilomet*", "inch", "inches"},
                        "the scene's"};
  const TableVocabulary vocabulary{named_quantity, suggested_quantity, "x,y,z,vx,vy,vz,weight", units};
  ParticleRows rows;
  TableReader table(path, vocabulary, rows.notes);
  const ParticleColumns columns =
      assign_particle_columns(table.header().names, dimension, table.header_place());
  rows.has_weights = columns.column_of[weight_quantity].has_value();
  if (rows.has_weights) rows.total_weight = 0;
  rows.notes.insert(rows.notes.end(), columns.notes.begin(), columns.notes.end());

  while (table.next_row()) {
    const bool is_kept = kept.holds(rows.total_count++);
    for (std::size_t quantity = 0; quantity < particle_quantities.size(); ++quantity) {
      const auto column = columns.column_of[quantity];
      if (!column) continue;
      const bool is_weight = quantity == weight_quantity;
      const double value = table.number(*column, particle_quantities[quantity],
                                        is_weight ? "is negative; write a weight of 0 or more" : nullptr);
      if (is_weight) *rows.total_weight += value;
      if (is_kept) values_of(rows, quantity).push_back(value);
    }
    if (is_kept) ++rows.count;
  }
  if (rows.total_count == 0)
    rows.notes.push_back(
        fmt::format("{}: no rows follow the header, so the species has no particles", table.header_place()));
  return rows;
}

}  // namespace

ParticleRows read_particle_file(const std::filesystem::path& path, int dimension) {
  if (ranks::count() == 1) return read_rows(path, dimension, {0, UINT64_MAX});
  return read_rows(path, dimension, ranks::share(read_rows(path, dimension, {}).total_count));
}

}  // namespace sparsepic
