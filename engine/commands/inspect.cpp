// The commands that look at a scene without running it.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "engine/api/drawing.hpp"
#include "engine/api/errors.hpp"
#include "engine/commands/commands.hpp"
#include "engine/io/file.hpp"
#include "engine/mesh/level_set.hpp"
#include "engine/platform/machine.hpp"
#include "engine/run/inspection.hpp"
#include "engine/text/format.hpp"
#include "engine/text/nearest_name.hpp"

namespace sparsepic {
namespace {

void draw_scene(const Scene& scene, const std::string& picture) {
  const SceneDrawing& drawing = *scene.find<SceneDrawing>();
  const TextDrawing text = drawing.text(scene);
  for (const std::string& line : text.lines) fmt::print("# {}\n", line);
  for (const auto& [symbol, name, meaning] : text.legend)
    fmt::print("#   {} = {}: {}\n", symbol, toml_key(name), meaning);
  if (!picture.empty()) replace_file(picture, drawing.png(scene));
}

}  // namespace

// The findings are comments, so that the whole output is a scene file.
void check_command(Simulation& simulation, const std::string& picture) {
  if (!picture.empty() && !lower_case(picture).ends_with(".png"))
    throw InputError(fmt::format("--picture: writes a PNG file, so '{}' must end in .png", picture));
  const Scene& scene = simulation.scene();
  const Mesh& mesh = simulation.world().mesh;
  const double memory = simulation.memory_estimate();
  require_memory(memory);
  fmt::print("{}\n# {}\n# grids: {}, by levels with their coefficients",
             simulation.blueprint().resolved_scene(), describe_mesh(mesh), mesh.grid_count());
  for (int g = 0; g < mesh.grid_count(); ++g)
    fmt::print("{}  {} {:+}", g % 6 == 0 ? "\n# " : "", mesh.label(mesh.grids[g].levels),
               mesh.grids[g].coefficient);

  std::vector<std::string> leaves;
  std::uint64_t boxes = 0;
  for (const int leaf : mesh.leaves) {
    leaves.push_back(mesh.label(mesh.layers[leaf].levels));
    boxes += mesh.layers[leaf].boxes();
  }
  fmt::print("\n# sparse nodes: {}\n", with_commas(sparse_nodes(mesh)));
  fmt::print("# leaf layers: {}, with {} boxes\n", fmt::join(leaves, " "), with_commas(boxes));
  fmt::print("# particles: {}\n", with_commas(scene.particles()));
  for (const SpeciesSpec& spec : scene.species)
    fmt::print("#   {}: {}\n", toml_key(spec.name), with_commas(spec.count));
  fmt::print("# steps: {}\n# memory: about {}\n", with_commas(scene.steps), format_bytes(memory));
  draw_scene(scene, picture);
  if ((scene.features & with_auto_grids) != 0)
    fmt::print(
        "# note: these are the least grids; the run adds to them as the particles and the memory allow\n");
  for (const std::string& note : simulation.plan().notes) fmt::print("# note: {}\n", note);
  fmt::print("# note: the run ends at t = {:.10g}{}\n", static_cast<double>(scene.steps) * scene.dt,
             scene.is_si() ? " s" : "");
}

void field_command(Simulation& simulation) {
  simulation.load();
  const std::vector<std::vector<double>> field = particle_field(simulation);
  fmt::print("ex{}{}\n", field.size() > 1 ? ",ey" : "", field.size() > 2 ? ",ez" : "");
  for (std::size_t row = 0; row < field[0].size(); ++row)
    for (std::size_t axis = 0; axis < field.size(); ++axis)
      fmt::print("{:.16e}{}", field[axis][row], axis + 1 < field.size() ? ',' : '\n');
}

}  // namespace sparsepic
