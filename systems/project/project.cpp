// Sparse grids beside objects. A coarse grid cannot see an electrode, so the mesh becomes its finest grid
// alone, and the other phases treat it as `full`. The sparse levels then only take the noise out of the
// charge.
#include <fmt/format.h>

#include <memory>
#include <optional>

#include "engine/mesh/cover.hpp"
#include "engine/mesh/level_set.hpp"
#include "systems/project/projection.hpp"
#include "systems/shared/surfaces/surfaces.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

constexpr const char* device_kinds = "objects, floating walls or circuits";

void keep_finest_grid(const Options& root, Scene& scene) {
  const auto* surfaces = scene.find<Surfaces>();
  MeshShape& mesh = scene.mesh;
  if (surfaces == nullptr || !surfaces->is_beyond_plain_walls() || mesh.method == Method::full) return;
  const Options table = root.table("mesh");
  const LevelSet sparse = mesh.level_set();
  if (mesh.method == Method::hsg)
    table.required("method").reject(fmt::format(
        "'hsg' does not work with {}; use \"sgct\", which projects the charge onto the same space, and set "
        "mesh.field = \"slope\" for E as the slope of the potential",
        device_kinds));
  if ((scene.features & with_auto_grids) != 0)
    table.required("grids").reject(fmt::format(
        "\"auto\" does not work with {}; remove it and set mesh.min_level, or list the grids", device_kinds));
  if (level_sum(sparse.top) > max_layer_bits)
    return table.reject(fmt::format(
        "with {}, the field is solved on the finest grid {}, which has 2^{} nodes; the limit is 2^{}",
        device_kinds, mesh.label(sparse.top), level_sum(sparse.top), max_layer_bits));
  mesh.method = Method::full;
  mesh.min_level = mesh.level;
  if (mesh.any_levels) mesh.any_levels = {sparse.top, sparse.top};
  if (!sparse.contains(sparse.top)) mesh.charge_levels = sparse;
}

void install_projection(Setup& setup) {
  if (!setup.mesh.charge_levels) return;
  const Mesh carrier = charge_carrier(setup.mesh);
  std::string finest;
  for (const Grid& grid : finest_grids(carrier)) finest += " " + carrier.label(grid.levels);
  setup.note("the field is solved on the finest grid, from the charge's projection onto the grids" + finest);
  setup.reserve(Projection::bytes(carrier));
  // It completes the charge, so that a plug-in that updates the charge sees it projected.
  setup.add_task(
      "", Access().completes(components::charge, 0).after("exchange"),
      [isa = setup.isa, lazy = std::make_shared<std::optional<Projection>>()](const Context& context) {
        if (!*lazy) lazy->emplace(context.mesh(), isa);
        (**lazy)(context.write(components::charge, 0));
      });
}

}  // namespace

void register_project(Registry& registry) {
  registry.readers.emplace_back(keep_finest_grid);
  registry.add({"project", "splines",
                "where sgct solves on its finest grid, projects the charge onto the sparse grids' splines",
                install_projection});
}

}  // namespace sparsepic
