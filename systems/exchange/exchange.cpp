#include <algorithm>

#include "engine/api/plan.hpp"
#include "engine/platform/interrupts.hpp"
#include "engine/platform/ranks.hpp"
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
  const std::vector<RankSum> sums = setup.plan().rank_sums;
  for (const RankSum& sum : sums) access.completes(sum.array, sum.part);
  for (const Grid& grid : setup.mesh.grids) setup.reserve(24 * static_cast<double>(grid.nodes()));

  setup.add_task("", access, [&scene, sums, message = std::vector<double>()](const Context& context) mutable {
    const Clock& clock = context.clock();
    const interrupts::Requests own = clock.stage == Stage::step ? interrupts::take() : interrupts::Requests{};
    std::array<double, 2> requests{own.stop ? 1.0 : 0.0, own.checkpoint ? 1.0 : 0.0};
    std::vector<std::span<double>> pieces{requests};
    for (int g = 0; g < context.mesh().grid_count(); ++g) pieces.push_back(context.write(charge, g));
    if (clock.stage != Stage::fields && scene.is_due(scene.output.history_every, clock.row))
      for (const RankSum& sum : sums) pieces.push_back(context.write(sum.array, sum.part));
    sum_over_ranks(pieces, message);
    if (clock.stage == Stage::step) interrupts::agree({requests[0] > 0, requests[1] > 0});
  });
}

}  // namespace

void register_exchange(Registry& registry) {
  registry.add({"exchange", "sum", "under MPI, sums the nodal charge and the history's totals over the ranks",
                install_exchange});
}

}  // namespace sparsepic
