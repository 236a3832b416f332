#pragma once

#include <filesystem>

#include "systems/collide/input/cross_section.hpp"

namespace sparsepic {

// Reads a text table of energies in eV and cross sections in square metres. With no header it has those two
// columns; a header may name them in any order, among others. Every fault is an InputError.
CrossSection read_two_columns(const std::filesystem::path& path, Notes& notes);

}  // namespace sparsepic
