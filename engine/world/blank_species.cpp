#include "engine/world/blank_species.hpp"

#include "engine/api/parallel.hpp"
#include "engine/platform/ranks.hpp"

namespace sparsepic {

Species empty_species(const Scene& scene, std::size_t index, std::size_t count) {
  const SpeciesSpec& spec = scene.species[index];
  Species species;
  species.name = spec.name;
  species.index = index;
  species.charge = spec.charge;
  species.mass = spec.mass;
  species.every = spec.every;
  species.count = count;
  species.birth_weight = scene.weight_of(spec);
  species.id = Buffer<std::uint64_t>(padded_rows(count));
  Column position = components::position;
  position.axes = scene.mesh.dimension;
  allocate_columns(species, {position, components::velocity});
  return species;
}

Species blank_species(const Scene& scene, std::size_t index) {
  const SpeciesSpec& spec = scene.species[index];
  const ranks::Share share = ranks::share(spec.count);
  Species species = empty_species(scene, index, share.count);
  species.first_id = share.first;
  species.total_count = species.next_id = spec.count;
  parallel_each(species.count, 1,
                [id = species.id.data(), first = share.first](std::size_t row) { id[row] = first + row; });
  if (spec.count > 0) {
    species.total_weight = scene.mesh.geometry().total(spec.mean_density);
    species.weight_scale = species.total_weight / static_cast<double>(spec.count);
  }
  if (spec.weight) {
    species.weight_scale = *spec.weight;
    species.total_weight = *spec.weight * static_cast<double>(spec.count);
  }
  return species;
}

void allocate_columns(Species& species, const std::vector<Column>& columns) {
  for (const Column& column : columns)
    for (int axis = 0; axis < column.axes; ++axis)
      if (!species.column(column, axis)) species.column(column, axis) = Buffer<double>(species.capacity());
}

}  // namespace sparsepic
