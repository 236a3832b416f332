#include "systems/collide/rate_table.hpp"

#include <bit>
#include <utility>

#include "components/physical_constants.hpp"

namespace sparsepic {
namespace {

// From 2^-16 to 2^24 eV, in slots so narrow that most hold no edge.
constexpr int lowest_octave = -16, octaves = 40, guide_bits = 7;
constexpr std::size_t guide_slots = octaves << guide_bits;

std::size_t guide_slot(double energy) {
  constexpr std::int64_t first = std::int64_t{1023 + lowest_octave} << guide_bits;
  return std::clamp<std::int64_t>((std::bit_cast<std::int64_t>(energy) >> (52 - guide_bits)) - first, 0,
                                  guide_slots - 1);
}

}  // namespace

RateTable::RateTable(std::vector<const Process*> processes, double reduced_mass)
    : processes_(std::move(processes)),
      energy_per_square_(reduced_mass / 2 / si::elementary_charge),
      edges_{0} {
  for (const Process* process : processes_) {
    edges_.insert(edges_.end(), process->cross_section.energy.begin(), process->cross_section.energy.end());
    edges_.push_back(process->threshold);
  }
  std::ranges::sort(edges_);
  edges_.erase(std::unique(edges_.begin(), edges_.end()), edges_.end());

  if (GroupedSums::are_needed(processes_.size(), edges_.size())) {
    std::vector<const CrossSection*> tables;
    tables.reserve(processes_.size());
    for (const Process* process : processes_) tables.push_back(&process->cross_section);
    groups_ = std::make_shared<GroupedSums>(tables);
  }

  for (std::size_t i = 0; i < edges_.size(); ++i) {
    // Each line is taken from inside its interval, since a cross section may jump at an edge.
    const double width = (i + 1 < edges_.size() ? edges_[i + 1] : 2 * edges_[i] + 1) - edges_[i];
    const auto line_of = [&](const CrossSection& table) {
      const double early = table(edges_[i] + width / 4), late = table(edges_[i] + 3 * width / 4);
      return Line{early - (late - early) / 2, 2 * (late - early) / width};
    };
    if (groups_) {
      totals_.push_back(line_of(groups_->total()));
      continue;
    }
    Line& total = totals_.emplace_back();
    for (const Process* process : processes_) {
      const Line line = edges_[i] < process->threshold ? Line{} : line_of(process->cross_section);
      lines_.push_back(line);
      total = {total.start + line.start, total.slope + line.slope};
    }
  }

  for (std::size_t slot = 0, interval = 0; slot <= guide_slots; ++slot) {
    while (slot > 0 && interval + 1 < edges_.size() &&
           (slot == guide_slots || guide_slot(edges_[interval + 1]) < slot))
      ++interval;
    guide_.push_back(interval);
  }
}

RateTable::Place RateTable::locate(double energy) const {
  const std::size_t slot = guide_slot(energy);
  std::size_t interval = guide_[slot];
  if (guide_[slot + 1] > interval + 1)
    interval =
        std::upper_bound(&edges_[interval + 1], &edges_[guide_[slot + 1]] + 1, energy) - edges_.data() - 1;
  else
    interval += energy >= edges_[guide_[slot + 1]] ? guide_[slot + 1] - interval : 0;
  const double offset = energy - edges_[interval];
  return {interval, offset, totals_[interval].at(offset)};
}

std::size_t RateTable::choose(const Place& place, double share) const {
  double left = share * place.area;
  if (groups_) return choose_by_groups(edges_[place.interval] + place.offset, left);
  std::size_t chosen = 0;
  for (std::size_t k = 0; k < processes_.size() && left >= 0; ++k) {
    const double area = lines_[place.interval * processes_.size() + k].at(place.offset);
    if (area > 0) chosen = k;  // round-off must not pick one that is closed
    left -= area;
  }
  return chosen;
}

std::size_t RateTable::choose_by_groups(double energy, double left) const {
  std::size_t chosen = 0;
  const auto descend = [&](std::size_t count, const auto& table_of) {
    const std::size_t first = chosen *= GroupedSums::group_size;
    double passed = 0, before_chosen = 0;
    for (std::size_t k = first; k < std::min(first + GroupedSums::group_size, count) && passed <= left; ++k) {
      const double area = table_of(k)(energy);
      if (area > 0) {
        chosen = k;
        before_chosen = passed;
      }
      passed += area;
    }
    left -= before_chosen;
  };
  for (auto sums = groups_->levels.rbegin() + 1; sums != groups_->levels.rend(); ++sums)
    descend(sums->size(), [&](std::size_t k) -> const CrossSection& { return (*sums)[k]; });
  descend(processes_.size(),
          [&](std::size_t k) -> const CrossSection& { return processes_[k]->cross_section; });
  return chosen;
}

double RateTable::bound(double slowest, double fastest) const {
  const double lowest = energy_of(slowest * slowest), highest = energy_of(fastest * fastest);
  double largest = 0;
  for (std::size_t i = locate(lowest).interval; i < edges_.size() && edges_[i] <= highest; ++i) {
    const double start = std::max(edges_[i], lowest),
                 end = i + 1 < edges_.size() ? std::min(edges_[i + 1], highest) : highest;
    largest = std::max(
        largest, std::max(totals_[i].at(start - edges_[i]), totals_[i].at(end - edges_[i])) * speed_of(end));
  }
  return largest;
}

double RateTable::largest_area() const {
  double largest = totals_.back().at(0);
  for (std::size_t i = 0; i + 1 < edges_.size(); ++i)
    largest = std::max({largest, totals_[i].at(0), totals_[i].at(edges_[i + 1] - edges_[i])});
  return largest;
}

// Fewer than one atom in 1e16 is faster than nine thermal speeds.
RateBounds::RateBounds(const RateTable& table, double gas_thermal_speed)
    : gas_speed_(9 * gas_thermal_speed),
      largest_area_(table.largest_area()),
      first_slot_(slot_of(std::pow(table.speed_of(std::ldexp(1.0, lowest_octave)), 2))) {
  const auto speed_at = [&](std::size_t slot) {
    return std::sqrt(std::bit_cast<double>((first_slot_ + slot) << 48));
  };
  double so_far = 0;
  for (std::size_t slot = 0; slot < std::size_t{16} * octaves; ++slot) {
    const double near = table.bound(slot == 0 ? 0 : std::max(speed_at(slot) - gas_speed_, 0.0),
                                    speed_at(slot + 1) + gas_speed_);
    slots_.push_back({near, so_far = std::max(so_far, near)});
  }
}

}  // namespace sparsepic
