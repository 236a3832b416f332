#include "engine/run/restart/same_physics.hpp"

#include <fmt/format.h>

#include "engine/api/errors.hpp"
#include "engine/io/checksums.hpp"
#include "engine/io/file.hpp"
#include "engine/scene/toml_input.hpp"

namespace sparsepic {
namespace {

using FlatScene = std::map<std::string, std::string>;

constexpr std::string_view resume_advice =
    "  a resume may change only [output], units.density, units.temperature and the run's length; choose "
    "another folder with --out";

void flatten(const Setting& setting, const std::string& path, FlatScene& flat) {
  if (setting.kind != Setting::Kind::table && setting.kind != Setting::Kind::list)
    flat[path] = setting.to_toml();
  std::size_t index = 0;
  for (const Setting& item : setting.items) {
    if (setting.kind == Setting::Kind::list)
      flatten(item, fmt::format("{}[{}]", path, index++), flat);
    else if (item.key == "use" && path.starts_with("systems."))  // the same as a system's bare name
      flatten(item, path, flat);
    else
      flatten(item, (path.empty() ? "" : path + ".") + toml_key(item.key), flat);
  }
}

FlatScene physics_of(const std::string& text, const std::string& origin, bool with_paths) {
  FlatScene flat;
  Setting root = parse_settings(text, origin);
  flatten(root, "", flat);
  // It decides which holds where two overlap, and whose sums are whose.
  if (const Setting* objects = root.find("objects"))
    for (const Setting& object : objects->items) {
      std::string& order = flat["the order of [objects]"];
      order += (order.empty() ? "" : ", ") + toml_key(object.key);
    }
  std::erase_if(flat, [&](const auto& entry) {
    const std::string& key = entry.first;
    if (key == "units.system") return entry.second == "\"plasma\"";  // which is the default
    return key.starts_with("output.") || key.starts_with("units.") || key == "time.end" ||
           key == "time.steps" ||
           (!with_paths && !key.starts_with("systems.") && !key.starts_with("constants.") &&
            key.ends_with(".file"));
  });
  return flat;
}

}  // namespace

void require_same_physics(const std::string& earlier, const std::string& origin, const std::string& now,
                          bool compare_paths) {
  FlatScene before = physics_of(earlier, origin, compare_paths),
            after = physics_of(now, "the scene", compare_paths);
  for (const auto& [key, value] : before) after.try_emplace(key, "not set");
  std::string faults;
  for (const auto& [key, value] : after)
    if (const std::string& old = before.try_emplace(key, "not set").first->second; old != value)
      faults += fmt::format("cannot resume: {} is {}, but was {} in {}\n", key, value, old, origin);
  if (!faults.empty()) throw InputError(faults.append(resume_advice));
}

InputChecksums checksum_inputs(const Plan& plan, const std::vector<std::string>& plugins) {
  InputChecksums checksums;
  for (const std::filesystem::path file : plugins) {
    const std::string bytes = read_file_bytes(file).value_or("");
    checksums.plugins[file.filename()] = continue_crc(0, bytes.data(), bytes.size());
  }
  for (const InputFile& input : plan.inputs) checksums.particles[input.species] = input.checksum();
  checksums.tables = plan.table_checksums;
  return checksums;
}

void require_same_inputs(const InputChecksums& earlier, const InputChecksums& now,
                         std::vector<std::string>& warnings) {
  for (const auto& [file, checksum] : now.plugins)
    if (earlier.plugins.contains(file) && earlier.plugins.at(file) != checksum)
      warnings.push_back(
          fmt::format("the results so far are from another build of {}; --overwrite runs them again", file));
  for (const auto& [table, checksum] : now.tables)
    if (earlier.tables.contains(table) && earlier.tables.at(table) != checksum)
      throw InputError(fmt::format("cannot resume: the files of {} hold other numbers than they did\n{}",
                                   table, resume_advice));
  for (const auto& [species, checksum] : now.particles)
    if (!earlier.particles.contains(species) || earlier.particles.at(species) != checksum)
      throw InputError(fmt::format("cannot resume: species.{}.file holds other particles than it did\n{}",
                                   toml_key(species), resume_advice));
}

}  // namespace sparsepic
