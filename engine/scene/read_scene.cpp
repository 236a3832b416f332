#include "engine/scene/read_scene.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/mesh/cover.hpp"
#include "engine/mesh/level_set.hpp"
#include "engine/mesh/read_levels.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/scene/read_mesh.hpp"

namespace sparsepic {
namespace {

constexpr std::int64_t max_steps = std::int64_t{1} << 50;

void read_constants(const Options& table, Constants& constants) {
  for (const std::string& name : table.keys()) {
    const Value value = table.required(name);
    if (!is_free_name(name))
      value.reject("a constant's name is letters, digits and _, and not x, y, z, t, pi or a function");
    else
      constants.emplace(name, value.real());
  }
}

Cover read_listed_leaves(const Value& value, const MeshShape& mesh) {
  Cover cover;
  for (const Value& layer : value.list()) {
    const Levels& levels =
        cover.emplace_back(read_levels(layer, mesh.dimension, mesh.on_each_axis(mesh.level)));
    if (level_sum(levels) > max_layer_bits)
      value.reject(fmt::format("the layer {} has more than 2^{} boxes", mesh.label(levels), max_layer_bits));
  }
  for (const Grid& grid : component_grids(mesh))
    if (std::none_of(cover.begin(), cover.end(),
                     [&](const Levels& leaf) { return refines(leaf, grid.levels); }))
      value.reject(fmt::format("no layer refines the grid {}", mesh.label(grid.levels)));
  return cover;
}

Cover read_leaves(const Value& value, const MeshShape& mesh, std::uint64_t particles) {
  Cover cover;
  if (value.is_text()) {
    value.choice({"auto"});
  } else if (value.is_list()) {
    cover = read_listed_leaves(value, mesh);
  } else {
    cover = smallest_cover(mesh, static_cast<int>(value.integer(1, 1000)));
    if (cover.empty())
      value.reject(fmt::format("so few layers would have over 2^{} boxes each", max_layer_bits));
  }
  return cover.empty() || value.is_faulty() ? cheapest_cover(mesh, particles) : cover;
}

void read_time(const Options& table, Scene& scene) {
  scene.dt = table.required("dt").real(Range::positive);
  const std::optional<Value> end = table.find("end");
  const std::optional<Value> steps = table.find("steps");
  if (end && steps) steps->reject("give either 'steps' or 'end', not both");
  if (steps) {
    scene.steps = steps->integer(0, max_steps);
  } else if (end) {
    // 60 / 0.02 is 3000 steps, whichever way the division rounds.
    const double count = std::ceil(end->real(Range::non_negative) / scene.dt * (1 - 1e-14));
    if (count > max_steps) end->reject(fmt::format("needs {:.3g} steps, which is too many", count));
    scene.steps = end->is_faulty() ? 0 : static_cast<std::int64_t>(count);
  } else {
    table.reject("needs 'end' or 'steps'");
  }
}

}  // namespace

Scene read_scene(const Options& root, Findings& findings, const std::filesystem::path& folder,
                 const Registry& registry) {
  Scene scene;
  scene.folder = folder;
  read_constants(root.table("constants"), findings.constants);
  scene.seed = root.get("seed", "1").integer(0);
  read_domain(root.table("domain"), scene);
  read_mesh(root.table("mesh"), scene);
  read_time(root.table("time"), scene);

  for (const std::string& table : registry.table_order) root.find(table);
  for (const SceneReader& read : registry.readers) read(root, scene);
  // A source can fill a domain that starts empty, so the cover is then chosen for a usual population.
  constexpr std::uint64_t usual_per_node = 20;
  const std::uint64_t expected = std::max<std::uint64_t>(
      scene.particles(), (scene.features & with_births) != 0 ? usual_per_node * sparse_nodes(scene.mesh) : 0);
  const Value leaves = root.table("mesh").get("leaves", "'auto'");
  if ((scene.features & with_auto_grids) != 0 && !leaves.is_text())
    leaves.reject("must be \"auto\" when mesh.grids is, since the leaf layers change with the grids");
  scene.leaves = read_leaves(leaves, scene.mesh, expected / ranks::count());
  return scene;
}

}  // namespace sparsepic
