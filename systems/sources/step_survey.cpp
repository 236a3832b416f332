#include "systems/sources/step_survey.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <initializer_list>
#include <limits>

namespace sparsepic {
namespace {

using Cell = Envelope::Cell;

constexpr std::size_t halvings_per_question = 48, halvings_to_close = 512, most_halvings_per_step = 1 << 14;
constexpr int probe_count = 512;
constexpr Segment no_values{std::numeric_limits<double>::max(), std::numeric_limits<double>::lowest()};

// At least four for each birth that the ceiling would give, so that a sample seldom bears twice, and many
// more while they are cheap. The count of births is then far steadier than chance would make it.
double samples_for(double births) {
  return std::min(16 + 4 * births + std::min(60 * births, 1024.0), 0x1p22);
}

}  // namespace

StepSurvey::StepSurvey(const Expression& strength, const MeshShape& mesh, double dt)
    : mesh_(mesh),
      dt_(dt),
      evaluate_(strength),
      envelope_(strength, mesh),
      trial_(strength, mesh),
      varies_in_space_(strength.uses(0) || strength.uses(1) || strength.uses(2)) {
  for (int place = 1; place <= probe_count; ++place) probes_.push_back(scattered_place(mesh, place));
  abrupt_.fill({-1, false});
}

// A little short at both ends, so that an edge which only rounding keeps off a step's end is not within it.
Segment StepSurvey::span_of(std::int64_t step) const {
  const double end = static_cast<double>(step + 1) * dt_;
  const double rounding = std::min(16 * std::numeric_limits<double>::epsilon() * end, dt_ / 4);
  return {static_cast<double>(step) * dt_ + rounding, end - rounding};
}

StepSurvey::Kind StepSurvey::look_at(std::int64_t step) {
  const Segment span = span_of(step);
  envelope_.reset(span);
  const Bounds whole = envelope_.cells()[0].bounds;
  if (whole.low == 0 && whole.high == 0 && !whole.may_be_nan) return Kind::idle;
  if (std::isinf(whole.high) && !envelope_.close(halvings_to_close)) return Kind::unbounded;
  if (varies_in_space_ && !is_broad(span.at(0.5))) return Kind::fine;
  // The errors of mid-step samples cancel over a pulse, so its flanks must be integrated along with it.
  const bool changes_fast =
      whole.sweep[3] > 0 && (is_abrupt(step) || is_abrupt(step + 1) || (step > 0 && is_abrupt(step - 1)));
  return changes_fast ? Kind::fine : Kind::broad;
}

// Whether three of the probes find a quarter of the highest ceiling. No lattice is then surprised by a peak.
bool StepSurvey::is_broad(double time) {
  trial_.reset({time, time});
  std::array<double, 3> highest{};
  const auto excess = [&](const Cell& cell) {
    return cell.bounds.high > 4 * highest[2] ? cell.bounds.high : 0;
  };
  for (std::size_t tried = 1; tried <= probes_.size(); ++tried) {
    Point& probe = probes_[tried - 1];
    probe[3] = time;
    if (const double value = evaluate_(probe); value > highest[2]) {
      highest[2] = value;
      std::ranges::sort(highest, std::greater());
    }
    if (excess(trial_.cells()[0]) == 0) return true;
    if (tried != probes_.size() / 32 && tried != probes_.size()) continue;
    // The ceiling may be far too high, as for x*(1 - x).
    if (highest[2] > 0) trial_.refine(halvings_per_question, excess);
    if (trial_.total(excess) == 0) return true;
  }
  return false;
}

// Whether the cells that change steeply within the step could alter its births by more than 1%, or rise far
// above all the others. The edge of a shape that moves slowly does neither.
bool StepSurvey::is_abrupt(std::int64_t step) {
  auto& [known_step, answer] = abrupt_[step % std::ssize(abrupt_)];
  if (std::exchange(known_step, step) == step) return answer;
  const Segment span = span_of(step);
  trial_.reset(span, false);
  if (!is_steep(trial_.cells()[0], span.at(0.5))) return answer = false;
  trial_.refine(halvings_per_question,
                [&](const Cell& cell) { return is_steep(cell, span.at(0.5)) ? cell.doubt() : 0; });
  double doubt = 0, highest_steep = 0, highest_other = 0;
  for (const Cell& cell : trial_.cells()) {
    if (cell.child != 0) continue;
    const bool steep = is_steep(cell, span.at(0.5));
    double& highest = steep ? highest_steep : highest_other;
    highest = std::max(highest, cell.bounds.high);
    doubt += steep ? cell.doubt() : 0;
  }
  return answer =
             doubt > 0.01 * trial_.total(&Cell::least) || (doubt > 0 && highest_steep > 2 * highest_other);
}

// Whether one step could cover half of the range that the strength has over the steps around it. A sine is
// not steep with seven steps to its period, nor a Gaussian that falls to 1/e in three.
bool StepSurvey::is_steep(const Cell& cell, double middle) {
  const double sweep = cell.bounds.sweep[3];
  if (sweep == 0) return false;
  if (!std::isfinite(cell.bounds.width())) return true;
  Segment range = no_values;
  for (const int offset : {0, 8, -8, 3, -3, 5, -5, 1, -1}) {
    const double time = std::max(middle + offset * dt_, 0.0);
    const Bounds then = trial_.bounds_during(cell, {time, time});
    if (!std::isfinite(then.width())) continue;
    range = {std::min(range.low, then.low), std::max(range.high, then.high)};
    if (sweep <= range.width() / 2) return false;
  }
  // The sweep is too large where terms cancel, as at the top of t*exp(-t). If it leaves no room for a sharp
  // pulse, samples can decide.
  if (sweep > cell.bounds.high / 2) return true;
  const auto sampled_range = [&](std::initializer_list<double> offsets) {
    Segment values = no_values;
    for (const double offset : offsets) {
      const double value =
          evaluate_(point_at(mesh_, trial_.spot_in(cell).at, std::max(middle + offset * dt_, 0.0)));
      values = {std::min(values.low, value), std::max(values.high, value)};
    }
    return values.width();
  };
  return sampled_range({-0.49, -0.27, 0, 0.19, 0.49}) >
         sampled_range({-8, -3, 0, 5, 8}) / 2 + 1e-3 * cell.bounds.high;
}

std::size_t StepSurvey::tighten(double per_strength) {
  constexpr double samples_per_halving = 5;  // that cost as much
  for (bool can_go_on = true;;) {
    const double ceiling = envelope_.total(&Cell::most), samples = samples_for(ceiling * per_strength);
    const std::size_t halvings = envelope_.cells().size() / 2;
    if (!can_go_on || halvings >= most_halvings_per_step ||
        samples_per_halving * static_cast<double>(halvings) >= samples ||
        envelope_.total(&Cell::doubt) <= 1e-9 * ceiling)
      return static_cast<std::size_t>(samples);
    can_go_on = envelope_.refine(16 + halvings / 4, &Cell::doubt);
  }
}

std::vector<std::int64_t> StepSurvey::telling_steps(std::int64_t steps) {
  if (steps <= 0) return {};
  trial_.reset({span_of(0).low, span_of(steps - 1).high});
  trial_.refine(halvings_to_close, [](const Cell& cell) { return cell.doubt() > 0 ? cell.bounds.high : 0; });
  std::vector<Cell> leaves = trial_.cells();
  std::erase_if(leaves, [](const Cell& cell) { return cell.child != 0; });
  std::ranges::stable_sort(leaves, std::greater(),
                           [](const Cell& cell) { return std::pair(cell.bounds.high, cell.bounds.low); });
  leaves.resize(std::min<std::size_t>(leaves.size(), 8));
  std::vector<std::int64_t> telling{0};
  for (const Cell& cell : leaves)
    telling.push_back(static_cast<std::int64_t>(trial_.spot_in(cell).time / dt_));
  std::ranges::sort(telling);
  telling.erase(std::unique(telling.begin(), telling.end()), telling.end());
  return telling;
}

}  // namespace sparsepic
