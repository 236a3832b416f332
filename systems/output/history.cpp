#include <fmt/format.h>

#include "engine/output_folder.hpp"
#include "systems/output/output.hpp"
#include "systems/shared/totals.hpp"

namespace sparsepic {
namespace {

const std::string file_name = "history.csv";

std::string header(const Scene& scene) {
  std::string text =
      "step,time,field_energy,kinetic_energy,total_energy,momentum_x,momentum_y,momentum_z,charge,particles";
  for (const std::array<int, 3>& mode : scene.output.modes)
    text += fmt::format(",mode_{}", fmt::join(mode.begin(), mode.begin() + scene.mesh.dimension, "_"));
  return text + "\n";
}

std::string row(const Context& context, std::size_t modes) {
  using namespace components;
  const FieldTotals& mesh = context.read(field_totals)[0];
  const ParticleTotals& before = context.read(totals_before_push)[0];
  const ParticleTotals& after = context.read(totals_after_push)[0];
  std::uint64_t particles = 0;
  for (const Species& species : context.species()) particles += species.count;

  std::string text =
      fmt::format("{},{:.17g},{:.17g},{:.17g},{:.17g}", context.clock().step, context.clock().time(),
                  mesh.energy, before.kinetic_energy, mesh.energy + before.kinetic_energy);
  for (int axis = 0; axis < 3; ++axis)
    text += fmt::format(",{:.17g}", (before.momentum[axis] + after.momentum[axis]) / 2);
  text += fmt::format(",{:.17g},{}", mesh.charge, particles);
  for (std::size_t i = 0; i < modes; ++i) text += fmt::format(",{:.17g}", context.read(mode_amplitudes)[i]);
  return text + "\n";
}

}  // namespace

void install_history(Setup& setup) {
  using namespace components;
  const Scene& scene = setup.scene;
  Access access = Access().reads_previous(field_totals).reads(totals_before_push).reads(totals_after_push);
  if (!scene.output.modes.empty()) access.reads_previous(mode_amplitudes);
  setup.add_output(file_name);
  setup.add_task("history", access, [&scene](const Context& context) {
    const std::int64_t step = context.clock().step;
    if (scene.is_due(scene.output.history_every, step))
      context.output().append(file_name,
                              (step == 0 ? header(scene) : "") + row(context, scene.output.modes.size()));
  });
}

}  // namespace sparsepic
