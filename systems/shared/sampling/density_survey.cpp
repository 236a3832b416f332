#include "systems/shared/sampling/density_survey.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <bit>
#include <limits>
#include <queue>

#include "engine/api/parallel.hpp"

namespace sparsepic {
namespace {

constexpr int max_halvings = 32;
constexpr int deepest_search = 21;

class Survey {
 public:
  Survey(const Expression& density, const MeshShape& mesh)
      : profiles_([&density, &mesh] { return Profile(density, mesh, false); }) {
    for (int axis = 0; axis < mesh.dimension; ++axis)
      if (density.uses(axis)) axes_.push_back(axis);
    cells.emplace_back().axis = axes_.empty() ? 0 : axes_.front();
  }

  std::vector<SurveyCell> cells;

  // Returns whether it found any density, if need be on finer cells than asked for.
  bool cover_evenly(int depth) {
    for (int reached = 0;; ++reached) {
      if (reached >= depth || axes_.empty()) {
        measure_from(first_leaf_);
        if (std::any_of(cells.begin() + first_leaf_, cells.end(),
                        [](const SurveyCell& cell) { return cell.mass > 0; }))
          return true;
        if (reached >= deepest_search || axes_.empty()) return false;
        depth = std::min(depth + 3, deepest_search);
      }
      const std::size_t end = cells.size();
      cells.reserve(2 * end + 1);
      for (; first_leaf_ < end; ++first_leaf_) halve(first_leaf_);
    }
  }

  // The cells whose mass is least certain go first.
  void refine(std::size_t budget) {
    std::priority_queue<std::pair<double, std::size_t>> doubts;
    for (std::size_t fresh = first_leaf_;;) {
      for (; fresh < cells.size(); ++fresh) {
        const SurveyCell& cell = cells[fresh];
        if (cell.high > cell.low && cell.halvings[cell.axis] < max_halvings)
          doubts.emplace((cell.high - cell.low) * cell.volume(), fresh);
      }
      if (doubts.empty() || budget == 0) return;
      const double threshold = doubts.top().first / 4;
      for (; budget > 0 && !doubts.empty() && doubts.top().first >= threshold; --budget, doubts.pop())
        halve(doubts.top().second);
      measure_from(fresh);
    }
  }

  void sum_upwards() {
    for (std::size_t index = cells.size(); index-- > 0;) {
      SurveyCell& cell = cells[index];
      if (cell.child == 0) continue;
      const SurveyCell &lower = cells[cell.child], &upper = cells[cell.child + 1];
      cell.mass = lower.mass + upper.mass;
      cell.low = std::min(lower.low, upper.low);
      cell.high = std::max(lower.high, upper.high);
    }
  }

 private:
  void halve(std::size_t index) {
    SurveyCell half = cells[index];
    const int axis = half.axis;
    ++half.halvings[axis];
    half.axis = axes_[(std::find(axes_.begin(), axes_.end(), axis) - axes_.begin() + 1) % axes_.size()];
    cells[index].child = cells.size();
    cells.push_back(half);
    half.lower[axis] += half.width(axis);
    cells.push_back(half);
  }

  // Samples the centre and the corners, which sit just inside so that an edge on a cell's side counts once.
  void measure(SurveyCell& cell, Profile& density) const {
    constexpr double inset = 1e-6;
    UnitPoint at;
    for (int axis = 0; axis < 3; ++axis) at[axis] = cell.lower[axis] + cell.width(axis) / 2;
    const double centre = cell.low = cell.high = density(at);
    const int corners = 1 << axes_.size();
    double mean = 0;
    for (int corner = 0; corner < corners; ++corner) {
      for (std::size_t k = 0; k < axes_.size(); ++k)
        at[axes_[k]] =
            cell.lower[axes_[k]] + cell.width(axes_[k]) * ((corner >> k & 1) != 0 ? 1 - inset : inset);
      const double value = density(at);
      mean += value / corners;
      cell.low = std::min(cell.low, value);
      cell.high = std::max(cell.high, value);
    }
    cell.mass = (centre / 1.5 + mean / 3) * cell.volume();  // exact for cubics
  }

  // Of several faults, the first is reported, whatever the threads did.
  void measure_from(std::size_t first) {
    const auto measure_range = [&](std::size_t begin, std::size_t end) {
      Profile& density = profiles_.local();
      for (std::size_t i = begin; i < end; ++i) measure(cells[first + i], density);
    };
    try {
      parallel_ranges(cells.size() - first, 200, measure_range);
    } catch (const InputError&) {
      measure_range(0, cells.size() - first);
    }
  }

  tbb::enumerable_thread_specific<Profile> profiles_;
  std::vector<int> axes_;
  std::size_t first_leaf_ = 0;
};

}  // namespace

std::vector<SurveyCell> survey_density(const Expression& density, const MeshShape& mesh,
                                       std::uint64_t particles) {
  Survey survey(density, mesh);
  const int depth = std::clamp(static_cast<int>(std::bit_width(particles)) - 6, 13, 17);
  if (!survey.cover_evenly(depth)) return {};
  survey.refine(std::size_t{1} << (depth - 1));
  survey.sum_upwards();
  return std::move(survey.cells);
}

}  // namespace sparsepic
