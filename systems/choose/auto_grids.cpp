// Which of the sets that a search has found are worth a change.
#include <algorithm>
#include <cmath>

#include "engine/mesh/level_set.hpp"
#include "systems/choose/choose.hpp"
#include "systems/choose/look.hpp"

namespace sparsepic {
namespace {

// What the looks so far have found of each level, in a system's state.
class LevelHistory {
 public:
  LevelHistory(const MeshShape& mesh, std::span<double> state) : sides_(sides(mesh)), state_(state) {}

  static std::size_t size(const MeshShape& mesh) { return 2 * entry_count(sides(mesh)); }
  // One more than the last step at which the best set held it.
  double& last_wanted(const Levels& level) const { return state_[2 * entry_at(sides_, index_of(level, 0))]; }
  // How often it has entered or left the set, so odd while it is there.
  double& moves(const Levels& level) const { return state_[2 * entry_at(sides_, index_of(level, 0)) + 1]; }

 private:
  static Extent index_of(const Levels& level, std::size_t shift) {
    return {level[0] + shift, level[1] + shift, level[2] + shift};
  }
  static Extent sides(const MeshShape& mesh) { return index_of(mesh.finest_levels(), 1); }

  Extent sides_;
  std::span<double> state_;
};

// The density does not show how poor the field is along the edges between conductors, if the coarsest grids
// have one free node across. In 3D that error outweighs the noise of finer grids.
GridList least_grids(const MeshShape& mesh) {
  GridList grids = list_grids(mesh);
  if (mesh.dimension < 3 || mesh.method != Method::sgct || !mesh.has_conductor()) return grids;
  const GridList sharper = list_grids(with_min_level(mesh, std::min(2, mesh.level)));
  grids.insert(grids.end(), sharper.begin(), sharper.end());
  return list_grids(with_grids(mesh, grids));
}

class AutoGrids {
 public:
  AutoGrids(Setup& setup, std::int64_t every, double thrift)
      : history_state(setup.add_state("history of the levels", LevelHistory::size(setup.mesh))),
        least_(least_grids(setup.scene.mesh)),
        every_(every),
        thrift_(thrift) {}

  const Array<double> history_state;

  GridChoice operator()(const Context& context) const {
    Look look(context, largest_grid_bits(with_grids(context.mesh(), least_)));
    GridChoice choice;
    for (Search* search = look.search(least_); search != nullptr; search = look.search_wider(least_))
      choice.sets = worth_a_change(context, *search, look.particles());
    choice.wait = every_ > 0 ? every_ : usual_wait(look, context.clock().step);
    return choice;
  }

 private:
  // A plasma changes fastest at first, so the first two waits are halved.
  static std::int64_t usual_wait(const Look& look, std::int64_t step) {
    constexpr double share_of_time = 0.01;
    const std::int64_t steps = look.steps_for_share(share_of_time);
    return std::clamp(step, steps / 2, steps);
  }

  // A level stays until it has not been wanted for half the run so far, and for good if it has had to come
  // back. So the set does not follow a plasma's swings, whatever their period.
  GridList levels_to_keep(const Context& context, const GridList& best) const {
    const LevelHistory history(context.mesh(), context.write(history_state));
    const auto step = static_cast<double>(context.clock().step);
    for (const Levels& level : members_of(best)) history.last_wanted(level) = step + 1;
    const Members present = members_of(list_grids(context.mesh()));
    GridList kept;
    for (const Levels& level : members_of({context.mesh().finest_levels()})) {
      double& moves = history.moves(level);
      if (present.contains(level) != (std::fmod(moves, 2) == 1)) ++moves;
      if (present.contains(level) && (moves > 1 || history.last_wanted(level) > step / 2))
        kept.push_back(level);
    }
    return kept;
  }

  std::vector<GridList> worth_a_change(const Context& context, Search& search,
                                       std::uint64_t particles) const {
    const Mesh& mesh = context.mesh();
    const GridList kept = levels_to_keep(context, search.candidates().front().grids);
    const auto score = [&](const GridList& grids) {
      return search.error_of(grids) * std::pow(step_cost(with_grids(mesh, grids), particles), thrift_);
    };
    const GridList present = list_grids(mesh);
    std::set<GridList> others;
    for (Candidate candidate : search.candidates()) {
      candidate.grids.insert(candidate.grids.end(), kept.begin(), kept.end());
      candidate.grids.insert(candidate.grids.end(), least_.begin(), least_.end());
      others.insert(list_grids(with_grids(mesh, candidate.grids)));
    }
    others.erase(present);
    if (others.empty()) return {};

    const double needed_gain = context.clock().step == 0 ? 1 : 1.05;
    const double to_beat = std::ranges::includes(members_of(present), members_of(least_))
                               ? score(present) / needed_gain
                               : INFINITY;
    std::multimap<double, GridList> ranked;
    for (const GridList& grids : others)
      if (const double own = score(grids); own < to_beat) ranked.emplace(own, grids);
    std::vector<GridList> sets;
    sets.reserve(ranked.size());
    for (const auto& [own, grids] : ranked) sets.push_back(grids);
    return sets;
  }

  GridList least_;
  std::int64_t every_;
  double thrift_;
};

}  // namespace

void install_auto_grids(Setup& setup, const Access& access, std::int64_t every, double thrift) {
  const AutoGrids chooser(setup, every, thrift);
  setup.choose_grids(Access(access).updates(chooser.history_state), chooser);
}

}  // namespace sparsepic
