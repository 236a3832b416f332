#include "systems/choose/search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace sparsepic {
namespace {

Levels moved(Levels level, int axis, int steps) {
  level[axis] += steps;
  return level;
}

}  // namespace

// A descent stops at the first minimum, as below a short oblique wave, where the levels hold nothing. So
// others start from all the levels that stand out from the noise, and from the best min_level.
Search::Search(const Survey& survey, Coefficients coefficients, const GridList& least,
               const GridList& present)
    : shape_(survey.shape), estimate_(survey, std::move(coefficients)) {
  const Members fewest = members_of(least), now = members_of(present);
  GridList evident = least;
  for (const Levels& level : estimate_.surveyed())
    if (estimate_.stands_out(level, 2)) evident.push_back(level);
  estimate_.move_to(now);
  descend(now, 0);
  descend(fewest, 0);
  estimate_.move_to(members_of(evident));
  descend(fewest, 0);
  estimate_.move_to(best_by_min_level(least));
  descend(fewest, 0);

  const auto by_risk = [](const auto& a, const auto& b) { return a.second < b.second; };
  const auto [best, lowest] = *std::ranges::min_element(risks_, by_risk);
  squared_norm_ = std::max(estimate_.squared_norm(), estimate_.variance(with_grids(shape_, best)) - lowest);
  for (const Levels& grid : best)
    for (int axis = 0; axis < shape_.dimension; ++axis)
      is_cramped_ |=
          grid[axis] < shape_.finest_levels()[axis] && !estimate_.surveyed().contains(moved(grid, axis, 1));

  estimate_.move_to(members_of(best));
  for (double price = 1.0 / 64; price < 1e4 && estimate_.members() != fewest; price *= 4)
    descend(fewest, price * estimate_.noise());
  for (const auto& [grids, risk] : risks_) candidates_.push_back({grids, error_at(risk)});
  std::ranges::stable_sort(candidates_, {}, &Candidate::error);
}

// It need not try one whose noise alone is more than the least error so far.
Members Search::best_by_min_level(const GridList& least) {
  const double squared_norm = estimate_.squared_norm();
  Members best = members_of(least);
  double lowest = std::numeric_limits<double>::infinity();
  for (int min_level = 1; min_level <= shape_.level; ++min_level) {
    GridList grids = list_grids(with_min_level(shape_, min_level));
    grids.insert(grids.end(), least.begin(), least.end());
    if (!has_surveyed(grids) || estimate_.variance(with_grids(shape_, grids)) > lowest + squared_norm) break;
    estimate_.move_to(members_of(grids));
    if (estimate_.risk() >= lowest) continue;
    lowest = estimate_.risk();
    best = estimate_.members();
  }
  return best;
}

bool Search::can_add(const Levels& level) const {
  for (int axis = 0; axis < 3; ++axis)
    if (level[axis] > 0 && !estimate_.members().contains(moved(level, axis, -1))) return false;
  return true;
}

bool Search::can_drop(const Levels& level) const {
  for (int axis = 0; axis < 3; ++axis)
    if (estimate_.members().contains(moved(level, axis, 1))) return false;
  return true;
}

// Adds or drops one level at a time, while that lowers the risk plus the members' prices. Of the many levels
// that are tried, some would seem useful by chance, so each has a price for that. A move must gain more than
// round-off.
void Search::descend(const Members& kept, double price_of_cell) {
  constexpr double deviations = 1.5;
  const double least_gain = 1e-6 * estimate_.noise();
  const auto try_move = [&](const Levels& level, double sign) {
    const double price =
        deviations * estimate_.chance(level) + price_of_cell * static_cast<double>(cell_count(level));
    const bool gains = estimate_.risk_change(level) + sign * price < -least_gain;
    if (gains) estimate_.toggle(level);
    return gains;
  };
  const Members &all = estimate_.surveyed(), &members = estimate_.members();
  for (bool has_moved = true; std::exchange(has_moved, false);) {
    for (const Levels& level : all)
      if (price_of_cell == 0 && !members.contains(level) && can_add(level)) has_moved |= try_move(level, 1);
    for (const Levels& level : GridList(members.rbegin(), members.rend()))
      if (!kept.contains(level) && can_drop(level)) has_moved |= try_move(level, -1);
  }
  note_candidate();
}

void Search::note_candidate() {
  GridList finest;
  std::copy_if(estimate_.members().rbegin(), estimate_.members().rend(), std::back_inserter(finest),
               [&](const Levels& level) { return can_drop(level); });
  risks_.emplace(finest, estimate_.risk());
}

double Search::error_at(double risk) const { return std::sqrt(std::max(1 + risk / squared_norm_, 0.0)); }

bool Search::has_surveyed(const GridList& grids) const {
  return std::ranges::all_of(grids, [&](const Levels& grid) { return estimate_.surveyed().contains(grid); });
}

double Search::error_of(const GridList& grids) {
  estimate_.move_to(members_of(grids));
  return error_at(estimate_.risk());
}

double Search::noise_of(const GridList& grids) const {
  return std::sqrt(estimate_.variance(with_grids(shape_, grids)) / squared_norm_);
}

}  // namespace sparsepic
