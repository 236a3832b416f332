// Finds one species in an openPMD series.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "engine/io/hdf5.hpp"

namespace sparsepic {

// A file, a folder of files, or a file name with %T for the iteration.
bool is_openpmd_series(const std::filesystem::path& path);

struct SeriesChoice {
  std::filesystem::path path;
  std::string species;
  bool any_if_alone = false;               // a file of one species gives that one, whatever its name
  std::optional<std::uint64_t> iteration;  // by default, the last that has particles
};

struct SeriesPlace {
  std::filesystem::path file;
  Hdf5 root, iteration, species;
};

SeriesPlace find_in_series(const SeriesChoice& choice);

}  // namespace sparsepic
