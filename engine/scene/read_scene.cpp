#include "engine/scene/read_scene.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/mesh/cover.hpp"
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

OutputSpec read_output(const Options& table, const MeshShape& mesh) {
  OutputSpec output;
  output.history_every = table.get("history_every", "1").integer(0);
  output.fields_every = table.get("fields_every", "0").integer(0);
  output.particles_every = table.get("particles_every", "0").integer(0);
  output.particles_stride = table.get("particles_stride", "1").integer(1, std::int64_t{1} << 48);
  output.pictures_every = table.get("pictures_every", "0").integer(0);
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
  const int usual_level = std::min(mesh.level, mesh.dimension == 2 ? 11 : 8);
  output.level = static_cast<int>(
      table.get("level", std::to_string(usual_level)).integer(1, mesh.dimension == 2 ? 12 : 10));
  return output;
}

Units read_units(const Options& table) {
  const auto read = [&](const char* key) {
    const Value value = table.required(key);
    const double number = value.real(Range::positive);
    if (number < 1e-50 || number > 1e50) value.reject("must be from 1e-50 to 1e50");
    return number;
  };
  return {read("density"), read("temperature")};
}

}  // namespace

VectorExpression read_vector(const Options& table, const std::string& key, const Variables& allowed) {
  VectorExpression vector;
  int axis = 0;
  for (const Value& value : table.get(key, "[0, 0, 0]").list(3, 3))
    vector[axis++] = value.expression(allowed);
  return vector;
}

Scene read_scene(const Options& root, Findings& findings, const std::filesystem::path& folder) {
  Scene scene;
  read_constants(root.table("constants"), findings.constants);
  scene.seed = root.get("seed", "1").integer(0);
  read_domain(root.table("domain"), scene.mesh);
  read_mesh(root.table("mesh"), scene.mesh);
  read_time(root.table("time"), scene);

  const Variables space_and_time{true, true, scene.mesh.dimension == 3, true};
  scene.magnetic = read_vector(root.table("external"), "magnetic", space_and_time);
  scene.electric = read_vector(root.table("external"), "electric", space_and_time);

  const Options species = root.table("species");
  for (const char* key : {"systems", "output"})
    root.table(key);  // they take their places in the resolved scene
  if (root.find("units")) scene.units = read_units(root.table("units"));
  const SiUnits units(scene.units, scene.mesh.dimension);
  if (species.keys().empty()) species.reject("a scene needs a species, as [species.electrons]");
  for (const std::string& name : species.keys()) {
    if (!species.required(name).is_table())
      species.required(name).reject("belongs under a named species, as [species.electrons]");
    scene.species.push_back(read_species(name, species.table(name), scene.mesh, units, folder));
  }

  scene.leaves =
      read_leaves(root.table("mesh").get("leaves", "'auto'"), scene.mesh, scene.particles() / ranks::count());
  scene.output = read_output(root.table("output"), scene.mesh);
  return scene;
}

}  // namespace sparsepic
