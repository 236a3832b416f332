#include "engine/run/blueprint.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/text_file.hpp"
#include "engine/scene/choose_systems.hpp"
#include "engine/scene/read_scene.hpp"
#include "engine/scene/toml_input.hpp"

namespace sparsepic {
namespace {

Setting parse_source(const SceneSource& source, const Registry& registry) {
  Setting root = parse_settings(source.text, source.path.string());
  for (const std::string& assignment : source.overrides)
    apply_override(root, assignment, "--set", registry.alternatives);
  for (const std::string& assignment : source.changes)
    apply_override(root, assignment, "--with", registry.alternatives);
  return root;
}

void throw_if_any(std::vector<std::string> errors) {
  constexpr std::size_t shown = 30;
  if (errors.empty()) return;
  if (const std::size_t count = errors.size(); count > shown) {
    errors.resize(shown);
    errors.push_back(fmt::format("... and {} more", count - shown));
  }
  throw InputError(fmt::format("{}", fmt::join(errors, "\n")));
}

}  // namespace

SceneSource open_scene(const std::filesystem::path& path, std::vector<std::string> overrides) {
  constexpr std::size_t max_scene_bytes = 1'000'000;
  return {read_text(path, max_scene_bytes), path, std::move(overrides)};
}

Blueprint::Blueprint(const SceneSource& source, const Registry& registry, Isa isa)
    : registry_(registry),
      isa_(isa),
      settings_(parse_source(source, registry)),
      root_(Value(settings_, "", findings_)),
      scene_(read_scene(root_, findings_, source.path.parent_path(), registry)) {}

Plan Blueprint::first_plan(const Mesh& mesh) {
  Plan plan = choose_systems(registry_, root_.table("systems"), scene_, mesh, isa_, findings_);
  chains_ = root_.table("systems").get("chain", "true").flag();
  // A misspelt key explains the missing one, so it comes first.
  std::vector<std::string> errors = unknown_key_errors(settings_);
  errors.insert(errors.end(), findings_.errors.begin(), findings_.errors.end());
  throw_if_any(std::move(errors));
  return plan;
}

Plan Blueprint::later_plan(const Mesh& mesh, Findings& findings) const {
  return choose_systems(registry_, root_.table("systems"), scene_, mesh, isa_, findings, true);
}

}  // namespace sparsepic
