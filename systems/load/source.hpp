#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "components/particles.hpp"
#include "engine/api/scene.hpp"

namespace sparsepic {

// Where one species' particles come from, and what the warnings need to know of them beforehand.
struct ParticleSource {
  double peak_density = 0;
  double thermal_speed = 0;            // a typical one, along the mesh's axes
  std::function<void(Species&)> fill;  // positions, velocities and any weights, into allocated columns
  std::string warning{};               // empty if there is none
};

ParticleSource drawn_source(const Scene& scene, const SpeciesSpec& spec);
ParticleSource file_source(const Scene& scene, const SpeciesSpec& spec);
// For a species that starts on the positions of `leader`, which must be filled first.
void fill_on_positions(const Scene& scene, const Species& leader, Species& species);

// Where the first particles of a species without a file will start.
std::vector<Point> first_drawn_places(const Scene& scene, const SpeciesSpec& spec, std::uint64_t count);

// The same however the ranks share the rows. Every rank calls it.
std::uint32_t rows_checksum(const ParticleRows& rows);

}  // namespace sparsepic
