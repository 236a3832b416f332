#include "engine/run/restart/same_physics.hpp"

#include <fmt/format.h>

#include <cmath>

#include "engine/api/errors.hpp"
#include "engine/io/file.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/scene/toml_input.hpp"
#include "systems/load/files/particle_file.hpp"

namespace sparsepic {
namespace {

using FlatScene = std::map<std::string, std::string>;

constexpr std::string_view resume_advice =
    "  a resume may change only [output], [units] and the run's length; choose another folder with --out";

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
  flatten(parse_settings(text, origin), "", flat);
  std::erase_if(flat, [&](const auto& entry) {
    const std::string& key = entry.first;
    return key.starts_with("output.") || key.starts_with("units.") || key == "time.end" ||
           key == "time.steps" || (!with_paths && key.starts_with("species.") && key.ends_with(".file"));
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

InputChecksums checksum_inputs(const Scene& scene, const std::vector<std::string>& plugins) {
  InputChecksums checksums;
  for (const std::filesystem::path file : plugins) {
    const std::string bytes = read_file_bytes(file).value_or("");
    checksums.plugins[file.filename()] = continue_crc(0, bytes.data(), bytes.size());
  }
  for (const SpeciesSpec& spec : scene.species) {
    if (!spec.rows) continue;
    const ParticleRows& rows = *spec.rows;
    const std::uint64_t first = ranks::share(spec.count).first;
    std::uint32_t sum = 0;  // which does not depend on how the ranks share the particles
    for (std::size_t row = 0; row < rows.count; ++row) {
      const auto cell = [&](const std::vector<double>& column) { return column.empty() ? 0 : column[row]; };
      const std::array values{static_cast<double>(first + row), cell(rows.position[0]),
                              cell(rows.position[1]),           cell(rows.position[2]),
                              cell(rows.velocity[0]),           cell(rows.velocity[1]),
                              cell(rows.velocity[2]),           cell(rows.weight)};
      sum += continue_crc(0, values.data(), sizeof values);
    }
    checksums.particles[spec.name] = static_cast<std::uint32_t>(std::fmod(ranks::sum(sum), 0x1p32));
  }
  return checksums;
}

void require_same_inputs(const InputChecksums& earlier, const InputChecksums& now,
                         std::vector<std::string>& warnings) {
  for (const auto& [file, checksum] : now.plugins)
    if (earlier.plugins.contains(file) && earlier.plugins.at(file) != checksum)
      warnings.push_back(
          fmt::format("the results so far are from another build of {}; --overwrite runs them again", file));
  for (const auto& [species, checksum] : now.particles)
    if (!earlier.particles.contains(species) || earlier.particles.at(species) != checksum)
      throw InputError(fmt::format("cannot resume: species.{}.file holds other particles than it did\n{}",
                                   toml_key(species), resume_advice));
}

}  // namespace sparsepic
