#include "engine/scene/read_scene.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/mesh/cover.hpp"
#include "engine/mesh/level_set.hpp"
#include "engine/platform/ranks.hpp"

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

void read_domain(const Options& table, MeshShape& mesh) {
  const std::vector<Value> lengths = table.required("length").list(2, 3);
  mesh.dimension = lengths.size() == 3 ? 3 : 2;
  for (std::size_t axis = 0; axis < lengths.size(); ++axis) {
    const double length = lengths[axis].real(Range::positive);
    if (length < 1e-50 || length > 1e50) lengths[axis].reject("must be from 1e-50 to 1e50");
    mesh.length[axis] = lengths[axis].is_faulty() ? 1 : length;
  }
}

void read_mesh(const Options& table, MeshShape& mesh) {
  const std::string method = table.get("method", "'sgct'").choice(method_names);
  mesh.method =
      static_cast<Method>(std::find(method_names.begin(), method_names.end(), method) - method_names.begin());
  const int max_level = max_mesh_level(mesh.dimension);
  const Value level = table.required("level");
  mesh.level = static_cast<int>(level.integer(1, max_level));
  mesh.degree = static_cast<int>(table.get("degree", "1").integer(1, 3));
  if (mesh.method == Method::full) {
    table.ignore("min_level", "the full grid has one level");
    mesh.min_level = mesh.level;
  } else {
    const Value min_level = table.get("min_level", mesh.method == Method::hsg ? "0" : "1");
    mesh.min_level = static_cast<int>(min_level.integer(0, level.is_faulty() ? max_level : mesh.level));
  }
  const int grid_bits = mesh.level + (mesh.dimension - 1) * mesh.min_level;
  if (grid_bits > max_layer_bits)
    level.reject(fmt::format("gives a grid of 2^{} nodes; the limit is 2^{}", grid_bits, max_layer_bits));
  if (level.is_faulty()) mesh.level = mesh.min_level = 1;
}

Cover read_listed_leaves(const Value& value, const MeshShape& mesh) {
  Cover cover;
  for (const Value& layer : value.list()) {
    Levels& levels = cover.emplace_back();
    int axis = 0;
    for (const Value& level : layer.list(mesh.dimension, mesh.dimension))
      levels[axis++] = static_cast<int>(level.integer(0, mesh.level));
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
  read_domain(root.table("domain"), scene.mesh);
  read_mesh(root.table("mesh"), scene.mesh);
  read_time(root.table("time"), scene);

  for (const std::string& table : registry.table_order) root.find(table);
  for (const SceneReader& read : registry.readers) read(root, scene);
  scene.leaves =
      read_leaves(root.table("mesh").get("leaves", "'auto'"), scene.mesh, scene.particles() / ranks::count());
  return scene;
}

}  // namespace sparsepic
