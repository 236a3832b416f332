// What a scene's [gases] and [collisions] tables say, with every cross section as a table.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "engine/api/expression.hpp"

namespace sparsepic {

enum class CollisionKind { elastic, backscatter, excitation, ionization, attachment };

// In the order of CollisionKind.
inline const std::vector<std::string> collision_kind_names{"elastic", "backscatter", "excitation",
                                                           "ionization", "attachment"};
inline const std::string& name_of(CollisionKind kind) { return collision_kind_names[static_cast<int>(kind)]; }

// Linear between rows, with the first value before the start and the last beyond the end. A repeated energy
// is a step, and has the later value. There is at least one row.
struct CrossSection {
  std::vector<double> energy;  // in eV, in the centre-of-mass frame; never decreasing
  std::vector<double> area;    // in square metres; never negative

  double operator()(double at) const {
    const std::size_t next = std::upper_bound(energy.begin(), energy.end(), at) - energy.begin();
    if (next == 0) return area.front();
    if (next == energy.size()) return area.back();
    const double fraction = (at - energy[next - 1]) / (energy[next] - energy[next - 1]);
    return area[next - 1] + fraction * (area[next] - area[next - 1]);
  }
};

struct Process {
  CollisionKind kind = CollisionKind::elastic;
  std::string name;            // letters, digits and _; unique within its species, as "Ar_excitation_2"
  std::string origin;          // the file and block, "built-in argon", or the expression
  double threshold = 0;        // in eV
  CrossSection cross_section;  // exactly 0 below the threshold
  double opal_width = 0;       // in eV; 0 for equal sharing
  std::optional<std::size_t> product;  // the species of the ion that ionization or attachment makes
  std::size_t gas = 0;
};

struct Gas {
  std::string name;
  Expression density;  // per cubic metre; may use x, y and z
  double kelvin = 0;
  double mass = 0;  // in kilograms
};

// A scene has this if it has any process.
struct Collisions {
  std::vector<Gas> gases;
  std::vector<std::vector<Process>> by_species;  // one list for each of the scene's species
  // For each [collisions] table that reads files, its name and a checksum of what they mean, not their bytes.
  std::vector<std::pair<std::string, std::uint32_t>> checksums;
};

}  // namespace sparsepic
