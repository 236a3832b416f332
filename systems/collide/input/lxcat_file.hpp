// Splits a download from LXCat, or a file in the format of BOLSIG+, into its blocks.
//
// Limits:
// - An electron's block starts at ELASTIC, EFFECTIVE (or MOMENTUM), EXCITATION, IONIZATION or ATTACHMENT,
//   alone on its line. An ion's starts at "SPECIES:", and its "PROCESS:" line ends in Isotropic or Backscat.
// - A table lies between two lines of at least five dashes. Its rows have two numbers, in eV and m².
// - A damaged block is kept with its fault. Any other block, such as ROTATION, swarm data, or an excitation
//   that gains energy, is kept as unusable. Both stop only a scene that chooses their gas.
// - A fault that could be any gas's stops every use of the file: a table with no gas, or an end inside a
// block.
// - Of the remarks only PARAM. and COLUMNS are read, so a factor for three-body attachment is not applied.
//   A file that was cut short between two blocks cannot be told from a whole one.
// - A file has at most 64 MiB, and a line at most 64 KiB.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "systems/collide/input/cross_section.hpp"

namespace sparsepic {

struct LxcatBlock {
  std::size_t line = 0;
  std::string title;                        // as "EXCITATION He -> He*"
  std::string database;                     // empty if the file names none
  std::string projectile, target, product;  // the projectile is empty for an electron
  CollisionKind kind = CollisionKind::elastic;
  bool is_effective = false;  // elastic plus all inelastic processes
  bool asks_for_reverse = false;
  double threshold = 0;
  std::optional<double> stated_energy;  // from "PARAM.: E = ...", which for attachment is its onset
  std::optional<double> mass_ratio;     // of the projectile to the target
  std::string columns;                  // the heading of the table
  std::vector<CrossSectionRow> rows;    // at least one, as written; finite, and not negative unless unusable
  std::string unusable;                 // if set, why
  std::string fault;                    // if set, a whole message, and only the block's names can be trusted
};

// There is at least one. A fault of the whole file is an InputError that names the line.
std::vector<LxcatBlock> read_lxcat_blocks(const std::filesystem::path& path);

}  // namespace sparsepic
