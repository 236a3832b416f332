// The names in history.csv that the report and `compare` rely on.
#pragma once

#include <array>

namespace sparsepic::history_names {

inline constexpr const char* file = "history.csv";

inline constexpr const char *step = "step", *time = "time";

// What every run measures, in the file's order.
inline constexpr const char *field_energy = "field_energy", *kinetic_energy = "kinetic_energy",
                            *total_energy = "total_energy";
inline constexpr std::array momentum{"momentum_x", "momentum_y", "momentum_z"};
inline constexpr const char *charge = "charge", *particles = "particles";
inline constexpr std::array standard{step,        time,        field_energy, kinetic_energy, total_energy,
                                     momentum[0], momentum[1], momentum[2],  charge,         particles};

}  // namespace sparsepic::history_names
