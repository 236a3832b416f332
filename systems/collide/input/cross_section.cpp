#include "systems/collide/input/cross_section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "engine/api/errors.hpp"
#include "systems/collide/input/unit_slips.hpp"

namespace sparsepic {
namespace {

// In eV. A table that starts below this is of a process that the slowest particles undergo too.
constexpr double thermal_energies = 0.1;

void append_row(CrossSection& table, double energy, double area) {
  if (!table.energy.empty() && table.energy.back() == energy && table.area.back() == area) return;
  // Adding zero turns -0 into 0, so that equal tables have equal bytes.
  table.energy.push_back(energy + 0.0);
  table.area.push_back(area + 0.0);
}

// Differs from the value only at a step.
double limit_from_below(const CrossSection& table, double energy) {
  const auto row = std::ranges::lower_bound(table.energy, energy);
  return row != table.energy.end() && *row == energy ? table.area[row - table.energy.begin()] : table(energy);
}

CrossSection cut_below(const CrossSection& table, double threshold) {
  if (threshold == 0) return table;
  CrossSection cut;
  append_row(cut, threshold, 0);
  append_row(cut, threshold, table(threshold));
  for (std::size_t row = 0; row < table.energy.size(); ++row)
    if (table.energy[row] > threshold) append_row(cut, table.energy[row], table.area[row]);
  return cut;
}

std::vector<double> energies_of(std::span<const CrossSection* const> tables) {
  std::vector<double> energies;
  for (const CrossSection* table : tables)
    energies.insert(energies.end(), table->energy.begin(), table->energy.end());
  std::ranges::sort(energies);
  energies.erase(std::unique(energies.begin(), energies.end()), energies.end());
  return energies;
}

CrossSection sum_of_group(std::span<const CrossSection* const> parts) {
  CrossSection sum;
  for (const double energy : energies_of(parts)) {
    double before = 0, after = 0;
    for (const CrossSection* part : parts) {
      before += limit_from_below(*part, energy);
      after += (*part)(energy);
    }
    append_row(sum, energy, before);
    append_row(sum, energy, after);
  }
  return sum;
}

// Halves each interval, on a logarithmic scale of the energy above the threshold, until a line fits it.
class Tabulator {
 public:
  Tabulator(const std::function<double(double)>& formula, double threshold)
      : formula_(formula), threshold_(threshold) {}

  CrossSection run() {
    const Sample first = sample(1e-6);
    append_row(table_, threshold_, std::isfinite(formula_(threshold_)) ? sample(0).area : first.area);
    append_row(table_, threshold_ + first.excess, first.area);
    // A decade at a time, so that a fault is reported near the lowest energy that has it.
    Sample low = first;
    for (int decade = -5; decade <= 6; ++decade) {
      const Sample high = sample(std::pow(10.0, decade));
      fill(std::exchange(low, high), high);
    }
    return std::move(table_);
  }

 private:
  struct Sample {
    double excess, area;
  };
  static constexpr double tolerance = 5e-5, negligible_area = 1e-30, probe_spacing = 1e-3;
  static constexpr std::size_t max_rows = 200'000;

  Sample sample(double excess) const {
    const double energy = threshold_ + excess, area = formula_(energy);
    if (!std::isfinite(area)) throw InputError(fmt::format("is not finite at {:.6g} eV", energy));
    if (area < -negligible_area)
      throw InputError(
          fmt::format("is negative at {:.8g} eV, where it is {:.3g}; it is used from {} eV to a million eV "
                      "above that, so "
                      "correct the threshold or write max(0, ...)",
                      energy, area, threshold_));
    return {excess, std::max(area, 0.0)};
  }

  bool is_straight(const Sample& low, const Sample& high) const {
    const double span = std::log(high.excess / low.excess);
    const int parts = std::max(8, static_cast<int>(span / probe_spacing));
    for (int part = 1; part < parts; ++part) {
      const Sample probe = sample(low.excess * std::exp(span * part / parts));
      const double line =
          low.area + (high.area - low.area) * (probe.excess - low.excess) / (high.excess - low.excess);
      if (std::abs(line - probe.area) > std::max(tolerance * probe.area, negligible_area / 2)) return false;
    }
    return true;
  }

  void fill(const Sample& low, const Sample& high) {
    const bool is_step = high.excess - low.excess < 1e-12 * (threshold_ + high.excess);
    if (is_step || is_straight(low, high)) {
      append_row(table_, threshold_ + high.excess, high.area);
      if (table_.energy.size() > max_rows)
        throw InputError(fmt::format("varies too quickly to be tabulated: it needs over {} rows by {:.6g} eV",
                                     max_rows, table_.energy.back()));
      return;
    }
    const Sample middle = sample(std::sqrt(low.excess * high.excess));
    fill(low, middle);
    fill(middle, high);
  }

  const std::function<double(double)>& formula_;
  double threshold_;
  CrossSection table_;
};

}  // namespace

CrossSection from_rows(std::vector<CrossSectionRow> rows, const std::string& file, Notes& notes) {
  constexpr auto energy = &CrossSectionRow::energy;
  if (rows.front().energy > rows.back().energy && std::ranges::is_sorted(rows, std::greater{}, energy))
    std::ranges::reverse(rows);
  if (const auto back = std::ranges::is_sorted_until(rows, {}, energy); back != rows.end()) {
    notes.push_back(fmt::format("{}:{}: the energy falls from {} to {} eV, so the rows were sorted by energy",
                                file, back->line, (back - 1)->energy, back->energy));
    std::ranges::stable_sort(rows, {}, energy);
  }
  CrossSection table;
  for (const CrossSectionRow& row : rows) append_row(table, row.energy, row.area);
  return table;
}

CrossSection tabulate(const std::function<double(double)>& formula, double threshold) {
  return cut_below(Tabulator(formula, threshold).run(), threshold);
}

void set_table(Process& process, CrossSection table, double energy_scale, const std::string& place,
               Notes& notes) {
  check_table_energies(table, place);
  for (double& energy : table.energy) energy *= energy_scale;
  const bool is_inelastic =
      process.kind != CollisionKind::elastic && process.kind != CollisionKind::backscatter;
  const bool starts_at_onset = is_inelastic && process.threshold == 0 && table.energy.size() > 1 &&
                               table.area.front() > 0 && table.energy.front() > thermal_energies;
  const double threshold = starts_at_onset ? table.energy.front() : process.threshold;
  process.cross_section = cut_below(table, threshold);
  check_areas(process.cross_section, threshold, place, notes);
  if (!is_inelastic) return;
  if (starts_at_onset)
    notes.push_back(fmt::format(
        "{}: has no threshold, so it counts as zero below its first row, at {:.6g} eV; if that is "
        "wrong, start it with a row at 0 eV",
        place, threshold));
  // Thresholds are often rounded, so only a clear gap is worth a word.
  if (table.area.front() > 0 && table.energy.front() > 1.02 * threshold + 0.01)
    notes.push_back(
        fmt::format("{}: the table starts at {:.6g} eV, and its first value is used down to {} eV; if "
                    "that is wrong, start it with a row whose cross section is 0",
                    place, table.energy.front(), threshold));
  const auto first =
      std::ranges::find_if(table.area, [](double area) { return area > 0; }) - table.area.begin();
  if (first < std::ssize(table.area) && table.energy[first] < 0.98 * threshold)
    notes.push_back(fmt::format(
        "{}: the table is above zero at {:.6g} eV, but counts as zero below the threshold of {} eV", place,
        table.energy[first], threshold));
}

GroupedSums::GroupedSums(std::vector<const CrossSection*> parts) {
  do {
    std::vector<CrossSection>& sums = levels.emplace_back();
    for (std::size_t first = 0; first < parts.size(); first += group_size)
      sums.push_back(
          sum_of_group(std::span(parts).subspan(first, std::min(group_size, parts.size() - first))));
    parts.clear();
    for (const CrossSection& sum : sums) parts.push_back(&sum);
  } while (parts.size() > 1);
}

Remainder subtract(const CrossSection& whole, const std::vector<const CrossSection*>& parts) {
  std::vector<const CrossSection*> tables = parts;
  tables.push_back(&whole);
  const std::vector<double> energies = energies_of(tables);
  if (GroupedSums::are_needed(parts.size(), energies.size()))
    return subtract(whole, {&GroupedSums(parts).total()});

  Remainder rest;
  double last_energy = 0, last_area = 0;
  const auto add = [&](double energy, double area) {
    if ((area < 0 && last_area > 0) || (area > 0 && last_area < 0))
      append_row(rest.table, std::lerp(last_energy, energy, last_area / (last_area - area)), 0);
    if (area < 0) rest.clipped.push_back(energy);
    append_row(rest.table, energy, std::max(area, 0.0));
    last_energy = energy;
    last_area = area;
  };
  for (const double energy : energies) {
    double before = limit_from_below(whole, energy), after = whole(energy);
    for (const CrossSection* part : parts) {
      before -= limit_from_below(*part, energy);
      after -= (*part)(energy);
    }
    add(energy, before);
    add(energy, after);
  }
  return rest;
}

}  // namespace sparsepic
