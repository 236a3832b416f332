#include "systems/load/files/species_records.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "engine/api/errors.hpp"

namespace sparsepic {

SpeciesRecords::SpeciesRecords(std::string file, Hdf5 group)
    : file_(std::move(file)), group_(std::move(group)) {
  double count = -1;
  for (const char* component : {"position/z", "position/y", "position/x"})
    if (has(component))
      count = is_constant(component) ? attribute(component, "shape", count)
                                     : static_cast<double>(group_[component].length());
  if (!(count >= 0)) refuse("the species has no position/x, position/y or position/z");
  if (count > 0x1p48) refuse(fmt::format("it has {:.3g} particles, which is too many", count));
  count_ = stored_count_ = static_cast<std::uint64_t>(count);
  check_dimensions();
  find_weights();

  if (!group_.has_attribute("speciesType") || !has("particleStatus")) return;  // of openPMD-beamphysics
  std::vector<bool> alive;
  for_all("particleStatus", 1, [&](double status) { alive.push_back(status == 1); });
  count_ = std::count(alive.begin(), alive.end(), true);
  if (count_ < stored_count_) alive_ = std::move(alive);
}

SpeciesRecords::Dimension SpeciesRecords::dimension_of(const std::string& record) const {
  const Hdf5 found = group_.find(record);
  if (!found || !found.has_attribute("unitDimension")) return {};
  std::vector<double> powers = found.numbers("unitDimension");
  powers.resize(4);
  return {powers[0], powers[1], powers[2], powers[3]};
}

void SpeciesRecords::refuse_dimension(const std::string& record, const char* expected) const {
  const Dimension powers = dimension_of(record);
  refuse(fmt::format("its record '{}' has the unitDimension m^{} kg^{} s^{} A^{}, which is not that of {}",
                     record, powers[0], powers[1], powers[2], powers[3], expected));
}

// Codes agree on the names of records better than on what they put in them.
void SpeciesRecords::check_dimensions() const {
  const auto check = [&](const char* record, const Dimension& expected, const char* quantity) {
    const Dimension found = dimension_of(record);
    if (found != expected && found != Dimension{}) refuse_dimension(record, quantity);
  };
  for (const char* record : {"position", "positionOffset"}) check(record, {1, 0, 0, 0}, "a length");
  for (const char* record : {"momentum", "momentumOffset"}) check(record, {1, 1, -1, 0}, "a momentum");
  check("charge", {0, 0, 1, 1}, "a charge");
  check("mass", {0, 1, 0, 0}, "a mass");
}

// The standard's `weighting` is a number. `weight` is a charge in openPMD-beamphysics, and a density in
// Smilei.
void SpeciesRecords::find_weights() {
  if (!has("weighting") && !has("weight")) return;
  weight_record_ = has("weighting") ? "weighting" : "weight";
  const Dimension powers = dimension_of(weight_record_);
  const bool is_stated = group_[weight_record_].has_attribute("unitDimension");
  const bool is_beam = weight_record_ == "weight" && group_.has_attribute("speciesType");
  weights_are_charges_ = powers == Dimension{0, 0, 1, 1} || (is_beam && !is_stated);
  if (weights_are_charges_) return;
  if (powers != Dimension{} && powers != Dimension{-1} && powers != Dimension{-2})
    refuse_dimension(
        weight_record_,
        "a number of particles or a charge; give each row's number of physical particles as 'weighting'");
  if (weight_record_ == "weight" && powers == Dimension{} && (is_beam || !is_stated))
    refuse(
        "its record 'weight' could be a number of particles or a charge; name it 'weighting' if it is a "
        "number, "
        "or give it the unitDimension of a charge");
}

void SpeciesRecords::refuse(const std::string& reason) const { throw InputError(file_ + ": " + reason); }

double SpeciesRecords::attribute(const std::string& node, const char* name, double fallback) const {
  const Hdf5 found = group_.find(node);
  if (!found || !found.has_attribute(name)) return fallback;
  const double value = found.number(name);
  if (!std::isfinite(value)) refuse(fmt::format("the {} of {} is not finite", name, node));
  return value;
}

double SpeciesRecords::unit_si(const std::string& component) const {
  const double unit = attribute(component, "unitSI", 1);
  if (unit <= 0) refuse(fmt::format("the unitSI of {} is not positive", component));
  return unit;
}

double SpeciesRecords::weighting_power(const std::string& component) const {
  const std::string record = component.substr(0, component.find('/'));
  if (record == weight_record_ || weight_record_.empty() || weights_are_charges_ ||
      attribute(record, "macroWeighted", 0) == 0)
    return 0;
  if (!group_[record].has_attribute("weightingPower"))
    refuse(fmt::format("{} is macroWeighted, but has no weightingPower", record));
  return attribute(record, "weightingPower", 0);
}

double SpeciesRecords::constant(const std::string& component, double unit) const {
  if (!group_[component].has_attribute("value")) refuse(component + " is neither a dataset nor a constant");
  return attribute(component, "value", 0) * (unit_si(component) / unit);
}

std::uint64_t SpeciesRecords::stored_row(std::uint64_t row) const {
  if (alive_.empty()) return row;
  std::uint64_t at = 0;
  for (; at < stored_count_; ++at)
    if (alive_[at] && row-- == 0) break;
  return at;
}

std::vector<double> SpeciesRecords::stored(const std::string& component, ranks::Share rows) const {
  const Hdf5 dataset = group_[component];
  if (dataset.length() != stored_count_)
    refuse(fmt::format("{} has {} values, but there are {} positions", component, dataset.length(),
                       stored_count_));
  const std::uint64_t first = stored_row(rows.first);
  std::vector<double> found = dataset.read(first, stored_row(rows.first + rows.count) - first);
  if (alive_.empty()) return found;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < found.size(); ++i)
    if (alive_[first + i]) found[kept++] = found[i];
  found.resize(kept);
  return found;
}

std::vector<double> SpeciesRecords::values(const std::string& component, double unit,
                                           ranks::Share rows) const {
  if (rows.count == 0 || !has(component)) return std::vector<double>(rows.count);
  std::vector<double> found;
  if (is_constant(component)) {
    found.assign(rows.count, constant(component, unit));
  } else {
    found = stored(component, rows);
    const double factor = unit_si(component) / unit;  // exactly 1 if the units agree
    for (double& value : found) value *= factor;
  }
  if (const double power = weighting_power(component); power != 0) {
    const std::vector<double> weights = values(weight_record_, 1, rows);
    for (std::size_t i = 0; i < found.size(); ++i) {
      if (weights[i] <= 0)
        refuse(fmt::format("{} is macroWeighted, but {}[{}] is not positive", component, weight_record_,
                           stored_row(rows.first + i)));
      found[i] /= std::pow(weights[i], power);
    }
  }
  for (std::size_t i = 0; i < found.size(); ++i)
    if (!std::isfinite(found[i]))
      refuse(fmt::format("{}[{}] is not finite", component, stored_row(rows.first + i)));
  return found;
}

std::pair<double, double> SpeciesRecords::range(const std::string& component, double unit) const {
  double least = std::numeric_limits<double>::infinity(), greatest = -least;
  for_all(component, unit, [&](double value) {
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  });
  return {least, greatest};
}

}  // namespace sparsepic
