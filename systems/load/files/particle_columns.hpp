#pragma once

// What the names in a particle file's header mean.

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sparsepic {

// A quantity is an index into this list.
inline constexpr std::array<std::string_view, 7> particle_quantities{"x",  "y",  "z",     "vx",
                                                                     "vy", "vz", "weight"};
inline constexpr std::size_t z_quantity = 2;
inline constexpr std::size_t vx_quantity = 3;
inline constexpr std::size_t weight_quantity = 6;

// The quantity with this name, in any letter case.
std::optional<std::size_t> named_quantity(std::string_view name);

// The quantity that a name such as "v_x" or "x [m]" probably stands for. Exact names count too.
std::optional<std::size_t> suggested_quantity(std::string_view name);

struct ParticleColumns {
  std::array<std::optional<std::size_t>, particle_quantities.size()> column_of;
  std::vector<std::string> notes;
};

// Throws InputError for a missing or repeated column. Errors and notes start with the place, "file:line".
ParticleColumns assign_particle_columns(const std::vector<std::string>& names, int dimension,
                                        const std::string& place);

}  // namespace sparsepic
