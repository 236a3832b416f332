#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "engine/mesh/cover.hpp"
#include "engine/mesh/read_levels.hpp"
#include "systems/output/output.hpp"
#include "systems/output/profiles/means.hpp"
#include "systems/output/snapshots/centring.hpp"

namespace sparsepic {
namespace {

// The mesh's own levels, with the finest lowered until a snapshot is of a handy size. As TOML.
std::string usual_output_level(const MeshShape& mesh) {
  Levels levels = mesh.finest_levels();
  while (level_sum(levels) > (mesh.dimension == 3 ? 24 : 22)) --*std::ranges::max_element(levels);
  if (levels == mesh.on_each_axis(levels[0])) return std::to_string(levels[0]);
  return fmt::format("[{}]", fmt::join(levels.begin(), levels.begin() + mesh.dimension, ", "));
}

void read_output_levels(const Options& table, const MeshShape& mesh, OutputSpec& output) {
  constexpr int usual_picture_level = 11;
  const int max_level = max_mesh_level(mesh.dimension);
  const int max_bits = std::array{max_level, 24, 30}[mesh.dimension - 1];
  const Value value = table.get("level", usual_output_level(mesh));
  output.levels = value.is_list()
                      ? read_levels(value, mesh.dimension, mesh.on_each_axis(max_level))
                      : mesh.on_each_axis(static_cast<int>(value.integer(1, max_bits / mesh.dimension)));
  if (level_sum(output.levels) > max_bits)
    value.reject(fmt::format("gives 2^{} points; the limit is 2^{}", level_sum(output.levels), max_bits));
  output.level = std::clamp(std::ranges::max(output.levels), 1,
                            std::max(usual_picture_level, std::min(output.levels[0], output.levels[1])));
}

void read_profile_times(const Options& table, Scene& scene) {
  const std::optional<Value> every = table.find("profiles_every"), steps = table.find("average");
  constexpr std::int64_t longest = std::int64_t{1} << 48;
  const Times times{every ? every->integer(0, longest) : 0, steps ? steps->integer(1, longest) : 1};
  if (steps && !every) steps->reject("needs output.profiles_every, which says when the means are written");
  if (times.every <= 0 || times.steps <= 0) return;
  if (steps && times.overlap() > Times::max_overlap)
    steps->reject(fmt::format(
        "may be at most {} times output.profiles_every, since each window that is open has sums of its own",
        Times::max_overlap));
  else
    add_profiles_diagnostic(scene, times);
}

}  // namespace

void read_output(const Options& root, Scene& scene) {
  const Options table = root.table("output");
  const MeshShape& mesh = scene.mesh;
  OutputSpec& output = scene.output;
  output.history_every = table.get("history_every", "1").integer(0);
  output.fields_every = table.get("fields_every", "0").integer(0);
  output.particles_every = table.get("particles_every", "0").integer(0);
  output.particles_stride = table.get("particles_stride", "1").integer(1, std::int64_t{1} << 48);
  if (const std::optional<Value> momenta = table.find("momenta");
      momenta && momenta->choice({"staggered", "centred", "centered"}) != "staggered")
    scene.add<CentredMomenta>();
  output.pictures_every = table.get("pictures_every", "0").integer(0);
  if (const std::optional<Value> species = table.find("species")) output.species = species->flag();
  output.checkpoint_every = table.get("checkpoint_every", "0").integer(0);
  for (const Value& mode : table.get("modes", "[]").list(0, OutputSpec::max_modes)) {
    std::array<int, 3> waves{};
    int axis = 0;
    for (const Value& count : mode.list(mesh.dimension, mesh.dimension))
      waves[axis++] = static_cast<int>(count.integer(-(1 << 20), 1 << 20));
    if (std::find(output.modes.begin(), output.modes.end(), waves) != output.modes.end())
      mode.reject("this mode is listed twice");
    output.modes.push_back(waves);
  }
  read_output_levels(table, mesh, output);
  read_profile_times(table, scene);
}

}  // namespace sparsepic
