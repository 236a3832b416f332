#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "systems/collide/input/collisions.hpp"

namespace sparsepic {

// All the cross sections of one species in one gas, on one grid of energies, so that one search serves them
// all.
class RateTable {
 public:
  // Where an energy lies, and the sum of the cross sections there.
  struct Place {
    std::size_t interval = 0;
    double offset = 0, area = 0;
  };

  RateTable(std::vector<const Process*> processes, double reduced_mass);

  const std::vector<const Process*>& processes() const { return processes_; }
  // In eV, from the square of the relative speed, and back.
  double energy_of(double square_speed) const { return energy_per_square_ * square_speed; }
  double speed_of(double energy) const { return std::sqrt(energy / energy_per_square_); }

  Place locate(double energy) const;
  // The process at `share`, from 0 to 1, of the sum of the cross sections.
  std::size_t choose(const Place& place, double share) const;
  // No smaller than the sum of the cross sections times the speed, at any relative speed up to this one.
  double bound(double speed) const;

 private:
  struct Line {
    double start = 0, slope = 0;
    double at(double offset) const { return std::max(start + slope * offset, 0.0); }
  };

  std::vector<const Process*> processes_;
  double energy_per_square_;
  std::vector<double> edges_;         // an interval starts at each
  std::vector<std::uint32_t> guide_;  // by the leading bits of an energy, the first interval that can hold it
  std::vector<Line> totals_, lines_;  // by interval; by interval and process
  std::vector<double> bound_before_;  // over all the earlier intervals
};

}  // namespace sparsepic
