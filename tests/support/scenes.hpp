#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "engine/run/inspection.hpp"

namespace sparsepic::testing {

using Overrides = std::vector<std::string>;
using Field = std::vector<std::vector<double>>;

Registry builtin_registry();

// A small 2D scene that writes nothing, with the overrides applied.
std::unique_ptr<Simulation> make_simulation(const Overrides& overrides,
                                            const Registry& registry = builtin_registry(),
                                            Isa isa = supported_isas().back());

// The message of the InputError that setting up this scene gives; empty if it gives none.
std::string scene_error(const Overrides& overrides, const Registry& registry = builtin_registry());

struct Particle {
  std::array<double, 3> position{}, velocity{};
  double weight = 1;
};

// The same scene with these particles, read from a file and loaded.
std::unique_ptr<Simulation> load_particles(const std::vector<Particle>& particles, Overrides overrides,
                                           const Registry& registry = builtin_registry(),
                                           Isa isa = supported_isas().back());

// A species' particles in the order loaded, in the scene's units.
std::vector<Particle> particles_of(Simulation& simulation, std::size_t species = 0);

// Infinite if either holds something that is not a number.
double largest_difference(const Field& a, const Field& b);

inline bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace sparsepic::testing
