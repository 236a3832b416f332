#include "engine/scene/read_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/mesh/cover.hpp"
#include "engine/mesh/level_set.hpp"
#include "engine/mesh/read_levels.hpp"
#include "engine/text/nearest_name.hpp"

namespace sparsepic {
namespace {

void read_origin(const Value& origin, MeshShape& mesh) {
  int axis = 0;
  for (const Value& value : origin.list(mesh.dimension, mesh.dimension)) {
    const double corner = value.real();
    if (std::abs(corner) > 1e9 * mesh.length[axis])
      value.reject("is over 1e9 times the domain's length, so coordinates would have too few digits left");
    mesh.origin[axis++] = value.is_faulty() ? 0 : corner;
  }
}

// One number stands for every axis, and is capped at each one's limit.
Levels read_one_or_each(const Value& value, const MeshShape& mesh, int least, const Levels& limits) {
  if (value.is_list()) return read_levels(value, mesh.dimension, limits);
  return meet(limits, mesh.on_each_axis(static_cast<int>(value.integer(least, std::ranges::max(limits)))));
}

LevelSet read_listed_grids(const Value& grids, const Options& table, const MeshShape& mesh) {
  if (grids.is_text())
    grids.reject("is not a list; write \"auto\", or list the grids' levels, as [[8, 3], [5, 5], [3, 6]]");
  if (mesh.method == Method::full)
    grids.reject("the method 'full' has one grid; give its levels as mesh.level, or use 'sgct' or 'hsg'");
  for (const char* key : {"level", "min_level"}) table.ignore(key, "mesh.grids lists the grids");
  LevelSet set;
  for (const Value& grid : grids.list()) {
    set.listed.push_back(
        read_levels(grid, mesh.dimension, mesh.on_each_axis(max_mesh_level(mesh.dimension))));
    set.top = join(set.top, set.listed.back());
  }
  if (set.listed.empty()) grids.reject("needs at least one grid");
  return set;
}

// The list in mesh.grids, unless that is "auto".
std::optional<Value> find_listed_grids(const Options& table, Scene& scene) {
  std::optional<Value> grids = table.find("grids");
  if (!grids || !grids->is_text() || lower_case(grids->text()) != "auto") return grids;
  grids->resolve_to("auto");
  if (scene.mesh.dimension == 1)
    table.ignore("grids", "a 1D mesh has one grid");
  else if (scene.mesh.method == Method::full)
    table.ignore("grids", "the method 'full' has one grid");
  else
    scene.features |= with_auto_grids | with_any_levels;
  return std::nullopt;
}

Levels read_floor(const Options& table, const MeshShape& mesh, const Levels& top) {
  if (mesh.method != Method::full && mesh.dimension > 1)
    return read_one_or_each(table.get("min_level", mesh.method == Method::hsg ? "0" : "1"), mesh, 0, top);
  table.ignore("min_level", mesh.dimension > 1 ? "the full grid has one level" : "a 1D mesh has one grid");
  return top;
}

// A resolved scene holds this key only if the user gave it, so stored scenes compare as before.
void read_field_rule(const Options& table, Scene& scene) {
  const std::optional<Value> rule = table.find("field");
  if (!rule) return;
  const bool is_slope = rule->choice({"nodes", "slope"}) == "slope";
  if (scene.mesh.method == Method::hsg) {
    if (!is_slope)
      rule->reject("the method 'hsg' has no field on its nodes; write \"slope\", or leave the key out");
  } else if (is_slope) {
    scene.mesh.field_from_slope = true;
    scene.features |= with_slope_field;
  }
}

void adopt_level_set(const LevelSet& set, MeshShape& mesh) {
  mesh.level = std::ranges::max(set.top);
  mesh.min_level = *std::min_element(set.floor.begin(), set.floor.begin() + mesh.dimension);
  const bool is_plain = set.listed.empty() && set.top == mesh.on_each_axis(mesh.level) &&
                        set.floor == mesh.on_each_axis(mesh.min_level);
  mesh.any_levels = is_plain ? std::nullopt : std::optional(set);
}

}  // namespace

void read_domain(const Options& table, Scene& scene) {
  MeshShape& mesh = scene.mesh;
  const std::vector<Value> lengths = table.required("length").list(1, 3);
  mesh.dimension = lengths.empty() ? 2 : static_cast<int>(lengths.size());
  for (std::size_t axis = 0; axis < lengths.size(); ++axis) {
    const double length = lengths[axis].real(Range::positive);
    if (length < 1e-50 || length > 1e50) lengths[axis].reject("must be from 1e-50 to 1e50");
    mesh.length[axis] = lengths[axis].is_faulty() ? 1 : length;
  }
  if (const std::optional<Value> origin = table.find("origin")) read_origin(*origin, mesh);
  if (mesh.dimension == 1) scene.features |= with_one_dimension;
  if (mesh.origin != std::array<double, 3>{}) scene.features |= with_origin;
}

void read_mesh(const Options& table, Scene& scene) {
  MeshShape& mesh = scene.mesh;
  const std::string method = table.get("method", "'sgct'").choice(method_names);
  mesh.method = static_cast<Method>(std::ranges::find(method_names, method) - method_names.begin());
  const Levels limits = mesh.on_each_axis(max_mesh_level(mesh.dimension));
  const std::optional<Value> grids = find_listed_grids(table, scene);
  const Value given = grids ? *grids : table.required("level");
  LevelSet set =
      grids ? read_listed_grids(given, table, mesh) : LevelSet{read_one_or_each(given, mesh, 1, limits)};
  if (set.top == Levels{}) given.reject("needs a level of at least 1 on some axis");
  mesh.degree = static_cast<int>(table.get("degree", "1").integer(1, 3));
  if (!grids) set.floor = read_floor(table, mesh, given.is_faulty() ? limits : set.top);
  read_field_rule(table, scene);

  adopt_level_set(set, mesh);
  if (const int bits = largest_grid_bits(mesh); bits > max_layer_bits)
    given.reject(fmt::format("gives a grid of 2^{} nodes; the limit is 2^{}", bits, max_layer_bits));
  if (given.is_faulty()) adopt_level_set({mesh.on_each_axis(1), mesh.on_each_axis(1)}, mesh);
  if (mesh.any_levels) scene.features |= with_any_levels;
}

}  // namespace sparsepic
