#include <algorithm>

#include "engine/api/plan.hpp"
#include "engine/platform/interrupts.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/measure/totals.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

// All that the ranks share in a step goes in one message.
void sum_over_ranks(const std::vector<std::span<double>>& pieces, std::vector<double>& message) {
  message.clear();
  for (const std::span<double> piece : pieces) message.insert(message.end(), piece.begin(), piece.end());
  ranks::sum(message);
  const double* next = message.data();
  for (const std::span<double> piece : pieces) {
    std::copy_n(next, piece.size(), piece.begin());
    next += piece.size();
  }
}

void install_exchange(Setup& setup) {
  using namespace components;
  if (ranks::count() == 1) return;
  const Scene& scene = setup.scene;
  Access access = Access().completes(charge).communicates();
  std::vector<int> summed_columns;
  if (scene.output.history_every > 0) {
    access.completes(totals_before_push).completes(totals_after_push);
    for (int part = 0; part < std::ssize(setup.plan().history_columns); ++part)
      if (setup.plan().history_columns[part].is_sum) summed_columns.push_back(part);
  }
  for (const int part : summed_columns) access.completes(history_value, part);
  for (const Grid& grid : setup.mesh.grids) setup.reserve(24 * static_cast<double>(grid.nodes()));

  setup.add_task("", access,
                 [&scene, summed_columns, message = std::vector<double>()](const Context& context) mutable {
                   const Clock& clock = context.clock();
                   const interrupts::Requests own =
                       clock.stage == Stage::step ? interrupts::take() : interrupts::Requests{};
                   std::array<double, 2> requests{own.stop ? 1.0 : 0.0, own.checkpoint ? 1.0 : 0.0};
                   std::vector<std::span<double>> pieces{requests};
                   for (int g = 0; g < context.mesh().grid_count(); ++g)
                     pieces.push_back(context.write(charge, g));
                   if (clock.stage != Stage::fields && scene.is_due(scene.output.history_every, clock.row)) {
                     for (const auto* totals : {&totals_before_push, &totals_after_push}) {
                       ParticleTotals& values = context.write(*totals)[0];
                       pieces.insert(pieces.end(), {{&values.kinetic_energy, 1}, values.momentum});
                     }
                     for (const int part : summed_columns)
                       pieces.push_back(context.write(history_value, part));
                   }
                   sum_over_ranks(pieces, message);
                   interrupts::agree({requests[0] > 0, requests[1] > 0});
                 });
}

}  // namespace

void register_exchange(Registry& registry) {
  registry.add({"exchange", "sum", "under MPI, sums the nodal charge and the history's totals over the ranks",
                install_exchange});
}

}  // namespace sparsepic
