#include <fmt/format.h>

#include <bit>

#include "engine/io/checksums.hpp"
#include "engine/io/file.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/run/restart/checkpoint.hpp"

namespace sparsepic {
namespace {

static_assert(std::endian::native == std::endian::little, "checkpoints hold the memory's own bytes");

std::string word_bytes(std::uint32_t word) { return {reinterpret_cast<const char*>(&word), sizeof word}; }

Json grid_record_json(const GridRecord& record) {
  Json uses = Json::array();
  for (const auto& [step, grids, leaves] : record.uses)
    uses.push_back({{"step", step}, {"levels", grids}, {"leaves", leaves}});
  Json json{{"uses", uses}, {"next_look", record.next_look}, {"advice", record.advice}};
  if (record.fork) json["fork"] = {{"step", record.fork->step}, {"last_step", record.fork->last_step}};
  return json;
}

std::string checkpoint_head(const RunState& state, const std::vector<Species>& all,
                            const std::vector<Column>& added, const LastingArrays& arrays) {
  Json header{{"step", state.step},
              {"scene", state.scene},
              {"inputs", state.inputs.to_json()},
              {"isa", state.isa},
              {"ranks", state.ranks},
              {"lines", state.lines},
              {"timing", state.timing},
              {"open", state.is_open},
              {"arrays", Json::object()},
              {"grids", grid_record_json(state.grids)},
              {"species", Json::array()}};
  for (const auto& [name, array] : arrays) header["arrays"][name] = array.values.size();
  for (const Species& species : all) {
    std::vector<double> sections(ranks::count());
    sections[ranks::index()] = static_cast<double>(species.count);
    ranks::sum(sections);
    Json columns = Json::array();
    for (const auto& [name, slot] : stored_columns(species, added)) columns.push_back(name);
    header["species"].push_back({{"name", species.name},
                                 {"count", species.total_count},
                                 {"sections", std::vector<std::uint64_t>(sections.begin(), sections.end())},
                                 {"next_id", species.next_id},
                                 {"weight_scale", species.weight_scale},
                                 {"total_weight", species.total_weight},
                                 {"columns", columns}});
  }
  const std::string text = json_text(header);
  const std::string head =
      std::string(checkpoint_magic) + word_bytes(checkpoint_version) + word_bytes(text.size()) + text;
  return head + word_bytes(continue_crc(0, head.data(), head.size()));
}

}  // namespace

std::map<std::string, int> stored_columns(const Species& species, const std::vector<Column>& added) {
  std::vector<Column> columns{components::position, components::velocity, components::weight};
  columns.insert(columns.end(), added.begin(), added.end());
  std::map<std::string, int> slots;
  for (const Column& column : columns)
    for (int axis = 0; axis < column.axes; ++axis)
      if (species.column(column, axis)) slots[fmt::format("{} {}", column.name, axis)] = column.slot + axis;
  return slots;
}

void write_checkpoint(const std::filesystem::path& path, const RunState& state,
                      const std::vector<Species>& species, const std::vector<Column>& added,
                      const LastingArrays& arrays) {
  const std::string head = checkpoint_head(state, species, added, arrays);
  std::optional<File> file;
  if (ranks::is_first()) file.emplace(path).append(head);
  std::uint32_t crc = 0;
  const auto add_piece = [&](std::span<const std::byte> piece, bool ends) {
    file->append({reinterpret_cast<const char*>(piece.data()), piece.size()});
    crc = continue_crc(crc, piece.data(), piece.size());
    if (ends) file->append(word_bytes(std::exchange(crc, 0)));
  };
  for (const Species& table : species) {
    ranks::collect(std::as_bytes(std::span(table.id.data(), table.count)), add_piece);
    for (const auto& [name, slot] : stored_columns(table, added))
      ranks::collect(std::as_bytes(std::span(table.columns[slot].data(), table.count)), add_piece);
  }
  if (!file) return;
  for (const auto& [name, array] : arrays) add_piece(std::as_bytes(array.values), true);
  file->close();
  sync_to_disk(path);
}

}  // namespace sparsepic
