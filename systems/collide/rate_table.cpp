#include "systems/collide/rate_table.hpp"

#include <bit>
#include <utility>

#include "components/physical_constants.hpp"

namespace sparsepic {
namespace {

// Sixteen slots to an octave, from 2^-16 to 2^24 eV.
constexpr std::size_t guide_slots = 16 * 40;

std::size_t guide_slot(double energy) {
  const auto leading = [](double value) { return std::bit_cast<std::int64_t>(value) >> 48; };
  return std::clamp<std::int64_t>(leading(energy) - leading(0x1p-16), 0, guide_slots - 1);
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

  double bound_so_far = 0;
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
    bound_before_.push_back(bound_so_far);
    bound_so_far =
        std::max(bound_so_far, std::max(total.at(0), total.at(width)) * speed_of(edges_[i] + width));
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
  const std::size_t interval =
      std::upper_bound(edges_.begin() + guide_[slot] + 1, edges_.begin() + guide_[slot + 1] + 1, energy) -
      edges_.begin() - 1;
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

double RateTable::bound(double speed) const {
  const Place place = locate(energy_of(speed * speed));
  return std::max(bound_before_[place.interval], std::max(totals_[place.interval].at(0), place.area) * speed);
}

}  // namespace sparsepic
