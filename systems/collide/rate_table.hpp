#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

#include "systems/collide/input/cross_section.hpp"

namespace sparsepic {

// All the cross sections of one species in one gas, on one grid of energies, so that one search serves them
// all. Thousands of processes would not fit, so the grid then holds only their sum, and a process is found
// through the sums of its groups.
class RateTable {
 public:
  // Where an energy lies, and the sum of the cross sections there.
  struct Place {
    std::size_t interval;
    double offset, area;
  };

  RateTable(std::vector<const Process*> processes, double reduced_mass);

  const std::vector<const Process*>& processes() const { return processes_; }
  // In eV, from the square of the relative speed, and back.
  double energy_of(double square_speed) const { return energy_per_square_ * square_speed; }
  double speed_of(double energy) const { return std::sqrt(energy / energy_per_square_); }

  Place locate(double energy) const;
  // The process at `share`, from 0 to 1, of the sum of the cross sections.
  std::size_t choose(const Place& place, double share) const;
  // No smaller than the sum of the cross sections times the speed, at any relative speed between these.
  double bound(double slowest, double fastest) const;
  double largest_area() const;

 private:
  struct Line {
    double start = 0, slope = 0;
    double at(double offset) const { return std::max(start + slope * offset, 0.0); }
  };

  std::size_t choose_by_groups(double energy, double left) const;

  std::vector<const Process*> processes_;
  double energy_per_square_;
  std::vector<double> edges_;         // an interval starts at each
  std::vector<std::uint32_t> guide_;  // by the leading bits of an energy, the first interval that can hold it
  std::vector<Line> totals_, lines_;  // by interval; by interval and process
  std::shared_ptr<const GroupedSums> groups_;  // in place of lines_
};

// Bounds on that product for a particle in a warm gas, by the square of the particle's own speed.
class RateBounds {
 public:
  RateBounds(const RateTable& table, double gas_thermal_speed);

  double near(double square) const { return at(square).near; }
  double up_to(double square) const { return at(square).up_to; }

 private:
  struct Bounds {
    double near, up_to;
  };

  // Sixteen slots to an octave.
  static std::int64_t slot_of(double square) { return std::bit_cast<std::int64_t>(square) >> 48; }
  Bounds at(double square) const {
    const auto slot = static_cast<std::size_t>(std::max<std::int64_t>(slot_of(square) - first_slot_, 0));
    if (slot < slots_.size()) return slots_[slot];
    const double bound = std::max(slots_.back().up_to, largest_area_ * (std::sqrt(square) + gas_speed_));
    return {bound, bound};
  }

  double gas_speed_, largest_area_;
  std::int64_t first_slot_;
  std::vector<Bounds> slots_;
};

}  // namespace sparsepic
