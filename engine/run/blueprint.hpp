#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/api/plan.hpp"
#include "engine/scene/setting.hpp"

namespace sparsepic {

struct SceneSource {
  std::string text;
  std::filesystem::path path;          // names it in messages, and anchors its relative paths
  std::vector<std::string> overrides;  // KEY=VALUE
  std::vector<std::string> changes{};  // the same, from `compare --with`
};

SceneSource open_scene(const std::filesystem::path& path, std::vector<std::string> overrides);

// A scene as it was read, from which a plan can be made for any set of grids.
class Blueprint {
 public:
  Blueprint(const SceneSource& source, const Registry& registry, Isa isa);
  Blueprint(const Blueprint&) = delete;

  const Scene& scene() const { return scene_; }
  const Registry& registry() const { return registry_; }
  const std::vector<std::string>& warnings() const { return findings_.warnings; }
  std::string resolved_scene() const { return resolved_toml(settings_); }
  // Whether particle tasks may share a pass.
  bool chains() const { return chains_; }

  // This ends the reading. One InputError lists all the faults of the scene and of its systems.
  Plan first_plan(const Mesh& mesh);
  // For particles that are loaded already. What the systems say goes to `findings`.
  Plan later_plan(const Mesh& mesh, Findings& findings) const;

 private:
  Registry registry_;
  Isa isa_;
  Findings findings_;
  Setting settings_;
  Options root_;
  Scene scene_;
  bool chains_ = true;
};

}  // namespace sparsepic
