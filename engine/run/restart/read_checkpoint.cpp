#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <fstream>
#include <numeric>

#include "engine/api/errors.hpp"
#include "engine/io/checksums.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/run/restart/checkpoint.hpp"
#include "engine/world/blank_species.hpp"

namespace sparsepic {
namespace {

// Reads on from an offset, and checks the CRC-32 that follows what was read.
class CheckedInput {
 public:
  CheckedInput(const std::filesystem::path& path, std::uint64_t offset)
      : path_(path), file_(path, std::ios::binary) {
    if (!file_) refuse_unreadable();
    file_.seekg(static_cast<std::streamoff>(offset));
  }

  void read(void* bytes, std::size_t size) {
    file_.read(static_cast<char*>(bytes), static_cast<std::streamsize>(size));
    if (file_.bad()) refuse_unreadable();
    if (!file_) throw DamagedCheckpoint("it is cut short");
    crc_ = continue_crc(crc_, bytes, size);
  }

  std::uint32_t word() {
    std::uint32_t value = 0;
    read(&value, sizeof value);
    return value;
  }

  std::string text(std::size_t size) {
    std::string value(size, '\0');
    read(value.data(), size);
    return value;
  }

  void check(const std::string& what) {
    const std::uint32_t found = crc_;
    if (word() != found) throw DamagedCheckpoint(fmt::format("the checksum of {} is wrong", what));
  }

  // Calls take(index, bits) for each of a section's values.
  template <class Take>
  void read_section(std::uint64_t count, const std::string& what, const Take& take) {
    std::vector<std::uint64_t> piece(std::min<std::uint64_t>(count, 1 << 16));
    for (std::uint64_t first = 0; first < count; first += piece.size()) {
      const std::size_t size = std::min<std::uint64_t>(piece.size(), count - first);
      read(piece.data(), 8 * size);
      for (std::size_t i = 0; i < size; ++i) take(first + i, piece[i]);
    }
    check(what);
  }

 private:
  // That may pass, so it must not count as damage, which would cost the file.
  [[noreturn]] void refuse_unreadable() const {
    throw InputError(fmt::format("cannot read {}: {}", path_.string(), std::strerror(errno)));
  }

  const std::filesystem::path& path_;
  std::ifstream file_;
  std::uint32_t crc_ = 0;
};

std::uint64_t column_bytes(std::uint64_t particles, int rank_count) { return 8 * particles + 4 * rank_count; }

GridList read_grid_list(const Json& json) {
  GridList list = json;
  const auto is_grid = [](const Levels& grid) {
    return refines(grid, {}) && std::ranges::max(grid) <= max_layer_bits && level_sum(grid) <= max_layer_bits;
  };
  if (list.empty() || !std::ranges::all_of(list, is_grid)) throw DamagedCheckpoint("its header is not valid");
  return list;
}

GridRecord read_grid_record(const Json& json) {
  GridRecord record{{}, json.at("next_look"), json.at("advice")};
  if (json.contains("fork")) record.fork = {json["fork"].at("step"), json["fork"].at("last_step")};
  for (const Json& use : json.at("uses"))
    record.uses.push_back(
        {use.at("step"), read_grid_list(use.at("levels")), read_grid_list(use.at("leaves"))});
  return record;
}

}  // namespace

CheckpointReader::CheckpointReader(std::filesystem::path path) : path_(std::move(path)) {
  CheckedInput input(path_, 0);
  if (input.text(checkpoint_magic.size()) != checkpoint_magic)
    throw DamagedCheckpoint("it does not begin as a checkpoint does");
  const std::uint32_t version = input.word(), length = input.word();
  if (length > std::filesystem::file_size(path_)) throw DamagedCheckpoint("it is cut short");
  const std::string header = input.text(length);
  input.check("its header");
  if (version < 1 || version > checkpoint_version)
    throw InputError(
        fmt::format("{} has format version {}, but this sparsepic reads up to {}; use a later one",
                    path_.string(), version, checkpoint_version));
  try {
    parse_header(header, version, checkpoint_magic.size() + 12 + length);
  } catch (const Json::exception& error) {
    throw DamagedCheckpoint(fmt::format("its header is not valid: {}", error.what()));
  }
}

void CheckpointReader::parse_header(const std::string& text, std::uint32_t version, std::uint64_t offset) {
  const Json header = Json::parse(text);
  state_ = {header.at("step"),
            header.at("scene"),
            InputChecksums::from_json(header.at("inputs")),
            header.at("isa"),
            header.at("ranks"),
            header.at("lines"),
            version > 1 && header.at("open"),
            header.at("timing")};
  if (header.contains("grids")) state_.grids = read_grid_record(header["grids"]);
  const std::uint64_t size = std::filesystem::file_size(path_);
  if (state_.step < 0 || state_.ranks < 1 || state_.ranks > 1 << 24)
    throw DamagedCheckpoint("its header is not valid");
  for (const Json& entry : header.at("species")) {
    StoredSpecies& stored = species_.emplace_back(
        StoredSpecies{entry.at("name"), entry.at("count"), offset, entry.at("weight_scale"),
                      entry.at("total_weight"), entry.at("columns")});
    if (stored.count > size) throw DamagedCheckpoint("it is cut short");
    stored.next_id = version > 1 ? entry.at("next_id").get<std::uint64_t>() : stored.count;
    if (version > 1) entry.at("sections").get_to(stored.sections);
    for (int rank = 0; version == 1 && rank < state_.ranks; ++rank)
      stored.sections.push_back(ranks::share(stored.count, rank, state_.ranks).count);
    if (std::ssize(stored.sections) != state_.ranks || std::ranges::max(stored.sections) > stored.count ||
        std::reduce(stored.sections.begin(), stored.sections.end()) != stored.count)
      throw DamagedCheckpoint("its header is not valid");
    offset += (1 + stored.columns.size()) * column_bytes(stored.count, state_.ranks);
  }
  arrays_offset_ = offset;
  if (version > 1) header.at("arrays").get_to(array_sizes_);
  for (const auto& [name, length] : array_sizes_) offset += column_bytes(std::min(length, size), 1);
  if (offset != size) throw DamagedCheckpoint(fmt::format("it has {} bytes, not {}", size, offset));
}

std::map<std::string, std::vector<double>> CheckpointReader::read_arrays() const {
  std::map<std::string, std::vector<double>> arrays;
  std::uint64_t offset = arrays_offset_;
  for (const auto& [name, length] : array_sizes_) {
    std::vector<double>& values = arrays[name] = std::vector<double>(length);
    CheckedInput input(path_, offset);
    input.read(values.data(), 8 * length);
    input.check("the " + name);
    offset += column_bytes(length, 1);
  }
  return arrays;
}

ranks::Share CheckpointReader::own_share(const StoredSpecies& stored) const {
  if (!state_.is_open || state_.ranks != ranks::count()) return ranks::share(stored.count);
  const auto own = stored.sections.begin() + ranks::index();
  return {std::reduce(stored.sections.begin(), own), *own};
}

std::vector<Species> CheckpointReader::read_particles(const Scene& scene,
                                                      const std::vector<Column>& added) const {
  std::vector<Species> all;
  for (const SpeciesSpec& spec : scene.species) {
    const auto stored = std::find_if(species_.begin(), species_.end(), [&](const StoredSpecies& candidate) {
      return candidate.name == spec.name && (state_.is_open || candidate.count == spec.count);
    });
    if (stored == species_.end())
      throw InputError(
          fmt::format("{} has no species '{}' of {} particles", path_.string(), spec.name, spec.count));
    read_species(*stored, all.emplace_back(empty_species(scene, all.size(), own_share(*stored).count)),
                 added);
  }
  return all;
}

void CheckpointReader::read_species(const StoredSpecies& stored, Species& species,
                                    const std::vector<Column>& added) const {
  const ranks::Share own = own_share(stored);
  species.first_id = own.first;
  species.total_count = stored.count;
  species.next_id = stored.next_id;
  species.weight_scale = stored.weight_scale;
  species.total_weight = stored.total_weight;
  species.has_weights = std::count(stored.columns.begin(), stored.columns.end(), "weight 0") > 0;
  if (species.has_weights) allocate_columns(species, {components::weight});
  allocate_columns(species, added);
  const std::map<std::string, int> slots = stored_columns(species, added);
  std::vector<std::string> wanted;
  wanted.reserve(slots.size());
  for (const auto& [name, slot] : slots) wanted.push_back(name);
  if (wanted != stored.columns)
    throw InputError(fmt::format("{} has the particle columns [{}], but the chosen systems need [{}]",
                                 path_.string(), fmt::join(stored.columns, ", "), fmt::join(wanted, ", ")));

  // The sections are those of the ranks that wrote it; this rank picks its own rows out of those that
  // overlap.
  const std::string what = fmt::format("the species '{}'", species.name);
  std::vector<bool> seen(own.count);
  std::size_t filled = 0;
  ranks::Share section;
  for (int rank = 0; rank < state_.ranks; ++rank) {
    section = {section.first + section.count, stored.sections[rank]};
    if (section.count > 0 && !section.holds(own.first) && !own.holds(section.first)) continue;
    std::uint64_t offset = stored.offset + 8 * section.first + 4 * rank;
    const std::size_t first_row = filled;
    std::vector<bool> is_own(section.count);
    CheckedInput(path_, offset).read_section(section.count, what, [&](std::uint64_t i, std::uint64_t id) {
      const std::uint64_t key = state_.is_open ? section.first + i : id;
      if (!own.holds(key) || seen[key - own.first]) return;
      seen[key - own.first] = is_own[i] = true;
      species.id[filled++] = id;
    });
    for (const auto& [name, slot] : slots) {
      double* next = species.columns[slot].data() + first_row;
      offset += column_bytes(stored.count, state_.ranks);
      CheckedInput(path_, offset).read_section(section.count, what, [&](std::uint64_t i, std::uint64_t bits) {
        if (is_own[i]) *next++ = std::bit_cast<double>(bits);
      });
    }
  }
  if (filled != own.count) throw DamagedCheckpoint(fmt::format("{} lacks particles", what));
}

}  // namespace sparsepic
