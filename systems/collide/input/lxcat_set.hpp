// Chooses one set of blocks from an LXCat file, and makes processes of them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "systems/collide/input/cross_section.hpp"

namespace sparsepic {

struct LxcatChoice {
  bool for_electrons = true;
  std::string gas;        // the target, if none is given and the file has several
  double mass_ratio = 0;  // of the species to the gas, to compare with the file's
  // In any letter case. For a database, a part of its name will do.
  std::optional<std::string> target{}, database{}, projectile{};
  double energy_scale = 1;  // from the tables' energies to those in the centre-of-mass frame
};

// Throws an InputError that names the block at fault, or the choice to make.
std::vector<Process> read_lxcat(const std::filesystem::path& path, const LxcatChoice& choice, Notes& notes);

}  // namespace sparsepic
