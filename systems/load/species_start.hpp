#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/api/scene.hpp"
#include "systems/load/cell_layout.hpp"

namespace sparsepic {

// What the loader alone needs to know of a species.
struct SpeciesStart {
  VectorExpression temperature;       // where a component varies, it stands for the thermal speed
  std::optional<std::size_t> leader;  // the species whose positions it takes, which has its own
  std::optional<CellLayout> layout;
};

// Every scene has this, in the order of its species.
using SpeciesStarts = std::vector<SpeciesStart>;

inline const SpeciesStart& start_of(const Scene& scene, const SpeciesSpec& spec) {
  return (*scene.find<SpeciesStarts>())[&spec - scene.species.data()];
}

}  // namespace sparsepic
