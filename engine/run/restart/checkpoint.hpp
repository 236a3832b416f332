// A checkpoint file: the particles as they stand before a step, and what else a resume needs.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "components/particles.hpp"
#include "engine/api/lifetime.hpp"
#include "engine/api/scene.hpp"
#include "engine/io/json.hpp"
#include "engine/io/output_folder.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/run/grid_record.hpp"

namespace sparsepic {

// All numbers are little-endian. Every version begins alike:
//   the magic; the version (4 bytes); the header's length (4); the header, in JSON; a CRC-32 of all that (4).
// Then come, for each species, its ids and each of its columns. Each of those is a section for each rank that
// wrote it: that rank's share in the order of its rows (8 bytes a value), and a CRC-32 of the section (4).
// From version 2 on, the header gives the sections' lengths, and named arrays follow, each with its CRC-32.
constexpr std::string_view checkpoint_magic = "sparsepic checkpoint\n";
constexpr std::uint32_t checkpoint_version = 2;

// What a run depends on beside its scene.
struct InputChecksums {
  std::map<std::string, std::uint32_t> particles;  // by species that comes from a file
  std::map<std::string, std::uint32_t> plugins;    // by file name

  std::map<std::string, std::uint32_t> tables{};  // by the scene's table that names other files

  Json to_json() const { return {{"particles", particles}, {"plugins", plugins}, {"tables", tables}}; }
  static InputChecksums from_json(const Json& json) {
    return {json.at("particles"), json.at("plugins"), json.value("tables", Json::object())};
  }
};

// What a checkpoint keeps of a run, beside its particles.
struct RunState {
  std::int64_t step = 0;
  std::string scene;  // resolved
  InputChecksums inputs;
  std::string isa;
  int ranks = 1;
  LineCounts lines;
  bool is_open = false;  // ids are then neither dense nor shared out in order
  Json timing = Json::object();
  GridRecord grids{};  // empty in a checkpoint from before grids could change
};

// What is wrong with a file that is cut short or fails a checksum.
class DamagedCheckpoint : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Every rank takes part; only the first needs a path.
void write_checkpoint(const std::filesystem::path& path, const RunState& state,
                      const std::vector<Species>& species, const std::vector<Column>& added,
                      const LastingArrays& arrays = {});

class CheckpointReader {
 public:
  // Throws DamagedCheckpoint, or an InputError for a version from a later release.
  explicit CheckpointReader(std::filesystem::path path);

  const RunState& state() const { return state_; }
  // This rank's share. Throws DamagedCheckpoint, or an InputError if the species or columns are not these.
  std::vector<Species> read_particles(const Scene& scene, const std::vector<Column>& added) const;
  std::map<std::string, std::vector<double>> read_arrays() const;

 private:
  struct StoredSpecies {
    std::string name;
    std::uint64_t count = 0, offset = 0;
    double weight_scale = 1, total_weight = 0;
    std::vector<std::string> columns;
    std::vector<std::uint64_t> sections{};  // by rank
    std::uint64_t next_id = 0;
  };

  void parse_header(const std::string& text, std::uint32_t version, std::uint64_t offset);
  // Which of a species' stored rows are this rank's: by their place if the run is open, or else by id.
  ranks::Share own_share(const StoredSpecies& stored) const;
  void read_species(const StoredSpecies& stored, Species& species, const std::vector<Column>& added) const;

  std::filesystem::path path_;
  RunState state_;
  std::vector<StoredSpecies> species_;
  std::map<std::string, std::uint64_t> array_sizes_;
  std::uint64_t arrays_offset_ = 0;
};

// The columns that a checkpoint holds of this species, by names such as "velocity 2", with their slots.
std::map<std::string, int> stored_columns(const Species& species, const std::vector<Column>& added);

}  // namespace sparsepic
