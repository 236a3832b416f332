// Splits a download from LXCat, or a file in the format of BOLSIG+, into its blocks.
//
// Limits:
// - An electron's block starts at ELASTIC, EFFECTIVE (or MOMENTUM), EXCITATION, IONIZATION or ATTACHMENT,
// alone on
//   its line. An ion's starts at "SPECIES:", and its "PROCESS:" line ends in Isotropic or Backscat.
// - Any other block, such as ROTATION, swarm data, or an excitation that gains energy, is kept as unusable.
// It
//   stops only a scene that chooses its gas.
// - A table lies between two lines of at least five dashes, and has two numbers in a row: eV and square
// metres.
//   A damaged table, or one with no block, stops every use of the file.
// - Remarks are not read, so a rule that only they state, such as a factor for three-body attachment, is not
//   applied. A file that was cut short between two blocks cannot be told from a whole one.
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
  std::optional<double> mass_ratio;   // of the projectile to the target
  std::string columns;                // the heading of the table
  std::vector<CrossSectionRow> rows;  // at least one, as written; finite, and not negative unless unusable
  std::string unusable;               // if set, why
};

// There is at least one. Every fault is an InputError that names the file and the line.
std::vector<LxcatBlock> read_lxcat_blocks(const std::filesystem::path& path);

}  // namespace sparsepic
