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

  for (std::size_t i = 0; i < edges_.size(); ++i) {
    // Each line is taken from inside its interval, since a cross section may jump at an edge.
    const double width = (i + 1 < edges_.size() ? edges_[i + 1] : 2 * edges_[i] + 1) - edges_[i];
    Line& total = totals_.emplace_back();
    for (const Process* process : processes_) {
      const double early = process->cross_section(edges_[i] + width / 4),
                   late = process->cross_section(edges_[i] + 3 * width / 4);
      const Line line = edges_[i] < process->threshold
                            ? Line{}
                            : Line{early - (late - early) / 2, 2 * (late - early) / width};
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
  std::size_t chosen = 0;
  for (std::size_t k = 0; k < processes_.size() && left >= 0; ++k) {
    const double area = lines_[place.interval * processes_.size() + k].at(place.offset);
    if (area > 0) chosen = k;  // round-off must not pick one that is closed
    left -= area;
  }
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
