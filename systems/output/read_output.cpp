#include <algorithm>

#include "systems/output/output.hpp"

namespace sparsepic {

void read_output(const Options& root, Scene& scene) {
  const Options table = root.table("output");
  const MeshShape& mesh = scene.mesh;
  OutputSpec& output = scene.output;
  output.history_every = table.get("history_every", "1").integer(0);
  output.fields_every = table.get("fields_every", "0").integer(0);
  output.particles_every = table.get("particles_every", "0").integer(0);
  output.particles_stride = table.get("particles_stride", "1").integer(1, std::int64_t{1} << 48);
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
  const int usual_level = std::min(mesh.level, mesh.dimension == 2 ? 11 : 8);
  output.level = static_cast<int>(
      table.get("level", std::to_string(usual_level)).integer(1, mesh.dimension == 2 ? 12 : 10));
}

}  // namespace sparsepic
