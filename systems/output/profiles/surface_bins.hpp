// The bins of the surfaces' spectra: EnergyBins for each surface in turn.
#pragma once

#include "systems/shared/means/diagnostic.hpp"
#include "systems/shared/means/energy_bins.hpp"
#include "systems/shared/surfaces/surfaces.hpp"

namespace sparsepic {

// Checkpoints hold these sums, and there every side of a box with walls has bins, periodic or not.
inline std::size_t sides_with_bins(const MeshShape& mesh) {
  return mesh.has_walls() ? 2 * mesh.dimension : 0;
}

inline std::size_t first_bin_of(const Scene& scene, const Surface& surface) {
  return EnergyBins::count *
         (surface.is_wall() ? surface.side->number() : sides_with_bins(scene.mesh) + surface.object - 1);
}

inline constexpr EventBinning by_surface_and_energy{
    [](const Scene& scene) {
      const auto* surfaces = scene.find<Surfaces>();
      return EnergyBins::count *
             (sides_with_bins(scene.mesh) + (surfaces == nullptr ? 0 : surfaces->all.back().object));
    },
    [](const Scene& scene, const Impact& impact) -> std::optional<std::size_t> {
      static const EnergyBins energies;
      return first_bin_of(scene, scene.find<Surfaces>()->all[impact.surface]) +
             energies.of(impact.energy / scene.elementary_charge());
    }};

}  // namespace sparsepic
