#include "engine/report/ticks.hpp"

#include <fmt/format.h>

#include <cmath>

namespace sparsepic {
namespace {

// Division by a step may land just beside a whole number.
constexpr double tick_slack = 1e-6;

double round_step_above(double least) {
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5})
    if (factor * power >= least * (1 - tick_slack)) return factor * power;
  return 10 * power;
}

// The labels of one axis share a notation, chosen by the largest.
std::string tick_label(double value, double largest) {
  if (value == 0) return "0";
  if (largest >= 2e-3 && largest < 1e5) return fmt::format("{:.9g}", std::round(value * 1e12) / 1e12);
  const int exponent = static_cast<int>(std::floor(std::log10(largest) + tick_slack));
  return fmt::format("{:.9g}e{}", value / std::pow(10.0, exponent), exponent);
}

}  // namespace

Interval rounded_outwards(Interval interval) {
  if (interval.empty()) return {0, 1};
  interval = {std::clamp(interval.low, -1e300, 1e300), std::clamp(interval.high, -1e300, 1e300)};
  const double largest = std::max(std::abs(interval.low), std::abs(interval.high));
  if (largest < 1e-290) return {-1, 1};
  if (const double least = largest * (interval.width() == 0 ? 0.2 : 2e-5); interval.width() < least)
    interval = {interval.low - least / 2, interval.high + least / 2};
  const double step = round_step_above(interval.width() / 40);
  return {step * std::floor(interval.low / step + tick_slack),
          step * std::ceil(interval.high / step - tick_slack)};
}

std::vector<Tick> round_ticks(const Interval& interval, int gaps, std::size_t room) {
  const double step = round_step_above(interval.width() / gaps);
  const double first = std::ceil(interval.low / step - tick_slack);
  const double last = std::floor(interval.high / step + tick_slack);
  std::vector<Tick> ticks;
  std::size_t longest = 0;
  for (int i = 0; i <= gaps && first + i <= last; ++i) {
    const double value = (first + i) * step;
    ticks.push_back({value, tick_label(value, std::max(std::abs(first), std::abs(last)) * step)});
    longest = std::max(longest, ticks.back().label.size());
  }
  if (longest > room && gaps > 2) return round_ticks(interval, gaps - 1, room * gaps / (gaps - 1));
  return ticks;
}

}  // namespace sparsepic
