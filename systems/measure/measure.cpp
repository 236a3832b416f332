#include <numeric>

#include "components/totals.hpp"
#include "engine/api/parallel.hpp"
#include "engine/api/plan.hpp"
#include "systems/measure/columns.hpp"
#include "systems/measure/probes.hpp"
#include "systems/measure/resolution_watch.hpp"
#include "systems/measure/speed_watch.hpp"
#include "systems/shared/splines/density.hpp"
#include "systems/shared/velocity_sums/velocity_sums.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void sum_field(const Context& context) {
  const Mesh& mesh = context.mesh();
  constexpr std::size_t longest_piece = 4096;  // sums of short pieces lose fewer digits, and run in parallel
  struct Piece {
    std::span<const double> charge;
    const double* potential;
    double coefficient;
    FieldTotals totals{};
  };
  std::vector<Piece> pieces;
  double coefficients = 0;
  for (int g = 0; g < mesh.grid_count(); ++g) {
    const std::span<const double> charge = context.read(components::charge, g);
    const double* potential = context.read(components::potential, g).data();
    for (std::size_t first = 0; first < charge.size(); first += longest_piece)
      pieces.push_back({charge.subspan(first, std::min(charge.size() - first, longest_piece)),
                        potential + first, mesh.grids[g].coefficient});
    coefficients += mesh.grids[g].coefficient;
  }
  parallel_each(pieces.size(), static_cast<double>(pieces[0].charge.size()), [&](std::size_t i) {
    Piece& piece = pieces[i];
    piece.totals = {std::transform_reduce(piece.charge.begin(), piece.charge.end(), piece.potential, 0.0),
                    std::reduce(piece.charge.begin(), piece.charge.end())};
  });

  FieldTotals totals;
  for (const Piece& piece : pieces) {
    totals.energy += piece.coefficient * piece.totals.energy / 2;
    totals.charge += piece.coefficient * piece.totals.charge;
  }
  for (const double energy : context.read(components::wall_energy)) totals.energy += energy;
  totals.charge /= coefficients;  // each of hsg's grids receives it all
  context.write(components::field_totals)[0] = totals;
}

void install_particle_totals(Setup& setup) {
  using namespace components;
  const auto before = std::make_shared<VelocitySums>(setup, true),
             after = std::make_shared<VelocitySums>(setup, false);
  setup.add_particle_task(
      "before push",
      before->with_results(Access().reads_previous(velocity).reads_if_present(electric).reads(weight)),
      before);
  setup.add_particle_task("after push",
                          after->with_results(Access().reads_before_events(velocity).reads(weight)), after);
  for (int s = 0; has_species_columns(setup.scene) && s < std::ssize(setup.scene.species); ++s)
    setup.plan().rank_sums.push_back({species_energy, s});
  for (const Array<double>& totals : {totals_before_push, totals_after_push})
    setup.plan().rank_sums.push_back({totals});
}

void install_measure(Setup& setup) {
  using namespace components;
  const Scene& scene = setup.scene;
  install_probes(setup);
  if ((scene.features & (with_walls | with_births | with_collisions | with_auto_grids)) != 0)
    install_resolution_watch(setup);
  install_speed_watch(setup);
  if (scene.output.history_every == 0) return;
  const auto is_due = [&scene](const Context& context) {
    return scene.is_due(scene.output.history_every, context.clock().step);
  };

  add_standard_columns(setup);
  if (has_species_columns(scene)) add_species_columns(setup);
  install_particle_totals(setup);
  setup.add_task("field",
                 Access().reads(charge).reads(potential).reads_if_present(wall_energy).writes(field_totals),
                 [is_due](const Context& context) {
                   if (is_due(context)) sum_field(context);
                 });
  if (scene.output.modes.empty()) return;
  for (const Grid& grid : setup.mesh.grids) setup.reserve(8 * static_cast<double>(grid.nodes()));
  setup.add_task(
      "modes", Access().reads(charge).writes(mode_amplitudes),
      [is_due, &modes = scene.output.modes, density = std::make_shared<Density>()](const Context& context) {
        if (!is_due(context)) return;
        density->update(context);
        const std::span<double> amplitudes = context.write(mode_amplitudes);
        parallel_each(modes.size(), large_cost,
                      [&](std::size_t i) { amplitudes[i] = density->mode_amplitude(modes[i]); });
      });
}

}  // namespace

void register_measure(Registry& registry) {
  registry.add({"measure", "totals", "sums the energies, momentum, charge and modes for the history",
                install_measure});
  registry.add({"measure", "none", "leaves the history to the other systems", [](Setup&) {}});
}

}  // namespace sparsepic
