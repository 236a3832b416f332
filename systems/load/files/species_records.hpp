#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "engine/io/hdf5.hpp"
#include "engine/platform/ranks.hpp"

namespace sparsepic {

// The records of one species in an openPMD file. A component, as "momentum/x" or "mass", may be a dataset or
// a constant. Rows count the live particles only. Every fault of the data is an InputError.
class SpeciesRecords {
 public:
  SpeciesRecords(std::string file, Hdf5 group);

  const Hdf5& group() const { return group_; }
  std::uint64_t count() const { return count_; }
  std::uint64_t lost_count() const { return stored_count_ - count_; }
  bool has(const std::string& component) const { return static_cast<bool>(group_.find(component)); }
  bool is_constant(const std::string& component) const { return !group_[component].is_dataset(); }
  // `fallback` if the node or its attribute is absent.
  double attribute(const std::string& node, const char* name, double fallback) const;
  double unit_si(const std::string& component) const;
  // The record that says how many physical particles each row stands for. Empty if there is none.
  const std::string& weight_record() const { return weight_record_; }
  // As openPMD-beamphysics has it, in place of their number.
  bool weights_are_charges() const { return weights_are_charges_; }

  // Finite values for one physical particle, in multiples of `unit`, which is in SI. Zeros if it is absent.
  std::vector<double> values(const std::string& component, double unit, ranks::Share rows) const;
  // Of a constant component, even if there are no particles.
  double constant(const std::string& component, double unit) const;

  // Over the particles of all ranks, a piece at a time.
  template <class Take>
  void for_all(const std::string& component, double unit, const Take& take) const {
    for (std::uint64_t first = 0; first < count_; first += piece)
      for (const double value : values(component, unit, {first, std::min(piece, count_ - first)}))
        take(value);
  }
  // The least and the greatest value.
  std::pair<double, double> range(const std::string& component, double unit) const;
  // The power of the weighting that the stored values include.
  double weighting_power(const std::string& component) const;

  [[noreturn]] void refuse(const std::string& reason) const;

 private:
  static constexpr std::uint64_t piece = 1 << 20;

  // The powers of length, mass, time and current. All are zero if the file does not state them.
  using Dimension = std::array<double, 4>;

  Dimension dimension_of(const std::string& record) const;
  [[noreturn]] void refuse_dimension(const std::string& record, const char* expected) const;
  void check_dimensions() const;
  void find_weights();
  std::vector<double> stored(const std::string& component, ranks::Share rows) const;
  std::uint64_t stored_row(std::uint64_t row) const;

  std::string file_;
  Hdf5 group_;
  std::uint64_t stored_count_ = 0, count_ = 0;
  std::string weight_record_;
  bool weights_are_charges_ = false;
  std::vector<bool> alive_;  // empty if all are
};

}  // namespace sparsepic
