#include "systems/load/files/read_snapshot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "engine/api/errors.hpp"
#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/load/files/species_records.hpp"

namespace sparsepic {
namespace {

struct ChargeAndMass {
  std::optional<double> charge, mass;  // in SI
};

// openPMD-beamphysics names the particle in place of these records. Masses are from CODATA 2018.
ChargeAndMass of_species_type(const Hdf5& species) {
  constexpr double e = si::elementary_charge, electron = si::electron_mass;
  constexpr double proton = si::proton_mass, muon = 1.883531627e-28;
  const std::map<std::string, ChargeAndMass> known{
      {"electron", {-e, electron}},  {"positron", {e, electron}}, {"proton", {e, proton}},
      {"anti-proton", {-e, proton}}, {"muon", {-e, muon}},        {"anti-muon", {e, muon}}};
  const auto found = known.find(species.has_attribute("speciesType") ? species.text("speciesType") : "");
  return found == known.end() ? ChargeAndMass() : found->second;
}

std::string along(const std::string& record, int axis) { return record + '/' + "xyz"[axis]; }

class SnapshotReader {
 public:
  SnapshotReader(SeriesPlace place, const MeshShape& mesh, SiUnits units)
      : place_(std::move(place)),
        records_(place_.file.string(), std::move(place_.species)),
        mesh_(mesh),
        units_(std::move(units)),
        share_(ranks::share(records_.count())) {}

  SnapshotSpecies read(const SnapshotRequest& request) {
    choose_axes();
    reconcile_units();
    const ChargeAndMass named = of_species_type(records_.group());
    const double charge = shared_value("charge", units_.charge.factor, named.charge, request.charge);
    const double mass = shared_value("mass", units_.mass.factor, named.mass, request.mass);
    if (mass <= 0) records_.refuse("its mass is not positive");

    rows_.total_count = records_.count();
    rows_.count = share_.count;
    require_memory(16.0 * (mesh_.dimension + 4) * static_cast<double>(rows_.count));
    read_velocities(mass);
    for (int axis = 0; axis < mesh_.dimension; ++axis)
      rows_.position[axis] = with_offset("position", axes_[axis], units_.length.factor);
    drift_to_one_time();
    read_weights(charge);
    for (int axis = 0; axis < mesh_.dimension; ++axis) note_other_box(axis);
    note_what_is_left();
    return {place_.file, std::move(rows_), charge, mass};
  }

 private:
  void note(const std::string& text) { rows_.notes.push_back(place_.file.string() + ": " + text); }

  bool root_text_begins(const char* attribute, const char* opening) const {
    return place_.root.has_attribute(attribute) && place_.root.text(attribute).starts_with(opening);
  }

  // A weight per metre belongs to 2D, and one per square metre to 1D.
  std::optional<int> dimension_of_weights() const {
    if (records_.weight_record().empty()) return std::nullopt;
    const Hdf5 weighting = records_.group()[records_.weight_record()];
    if (!weighting.has_attribute("unitDimension")) return std::nullopt;
    const std::vector<double> powers = weighting.numbers("unitDimension");
    if (powers.empty() || (powers[0] != -1 && powers[0] != -2)) return std::nullopt;
    return 3 + static_cast<int>(powers[0]);
  }

  bool is_flat(int axis) const {
    const auto is_zero = [&](const char* record) {
      const auto [least, greatest] = records_.range(along(record, axis), 1);
      return least >= 0 && greatest <= 0;
    };
    return is_zero("position") && is_zero("positionOffset");
  }

  // WarpX fills the axes that it does not simulate with zeros: y in 2D, and x too in 1D. The others become
  // our first axes, by a rotation, since a mirror image would turn the other way in a magnetic field.
  void choose_axes() {
    std::vector<int> used;
    for (int axis = 0; axis < 3; ++axis)
      if (records_.has(along("position", axis))) used.push_back(axis);
    const int expected = dimension_of_weights().value_or(mesh_.dimension);
    const bool padded = std::ssize(used) > expected;
    for (const int axis : {1, 0, 2})
      if (std::ssize(used) > expected && is_flat(axis)) std::erase(used, axis);
    if (std::ssize(used) != mesh_.dimension)
      records_.refuse(fmt::format("it is {}D, but the scene is {}D", used.size(), mesh_.dimension));
    if (padded && !dimension_of_weights() && !records_.weight_record().empty())
      note(fmt::format("its weights are taken to be per {}metre", expected == 1 ? "square " : ""));

    const int second = used.size() > 1 ? used[1] : (used[0] + 1) % 3;
    axes_ = {used[0], second, 3 - used[0] - second};
    flips_last_ = second != (used[0] + 1) % 3;
    if (axes_ != std::array{0, 1, 2})
      note(fmt::format("the scene's x, y and z are its {}, {} and {}{}", "xyz"[axes_[0]], "xyz"[axes_[1]],
                       flips_last_ ? "-" : "", "xyz"[axes_[2]]));
  }

  // Our own snapshots store plasma units, so between scenes in plasma units the numbers mean something even
  // if only one side knows what they are in SI.
  void reconcile_units() {
    const bool file_is_si = !root_text_begins("comment", not_in_si_comment);
    if (file_is_si == units_.known) return;
    const char* keys = "units.density and units.temperature";
    if (!file_is_si) {
      if (units_.mass.factor == 1)
        records_.refuse(fmt::format("it is not in SI, since the scene that wrote it lacks {}", keys));
      note(fmt::format("the scene that wrote it lacks {}, so they are taken to be this scene's", keys));
      units_ = SiUnits(std::nullopt, mesh_.dimension);
      return;
    }
    if (!root_text_begins("software", "sparsepic") || records_.unit_si("mass") == 1)
      records_.refuse(
          fmt::format("it is in SI, so the scene needs {} to convert it, or units.system = \"si\"", keys));
    note(fmt::format("the scene lacks {}, so they are taken to be the snapshot's", keys));
    units_.length.factor = records_.unit_si("position/x");
    units_.momentum.factor = records_.unit_si("momentum/x");
    units_.charge.factor = records_.unit_si("charge");
    units_.mass.factor = records_.unit_si("mass");
    units_.weight.factor = records_.unit_si("weighting");
    units_.time.factor = time_unit_si();
  }

  double time_unit_si() const {
    return place_.iteration.has_attribute("timeUnitSI") ? place_.iteration.number("timeUnitSI") : 1;
  }

  // A charge or a mass, which all the particles of a species share.
  double shared_value(const std::string& record, double unit, std::optional<double> named,
                      std::optional<double> from_scene) const {
    if (records_.has(record) && records_.is_constant(record) && records_.weighting_power(record) == 0)
      return records_.constant(record, unit);
    if (records_.has(record) && records_.count() > 0) {
      const auto [least, greatest] = records_.range(record, unit);
      constexpr double single_precision = 1e-6;
      if (greatest - least > single_precision * std::abs(greatest))
        records_.refuse(
            fmt::format("its particles differ in {}, from {:.6g} to {:.6g}, but a species has one", record,
                        least, greatest));
      return (least + greatest) / 2;
    }
    if (named) return *named / unit;
    if (!from_scene)
      records_.refuse(fmt::format("it gives no {0}, so the species needs the key '{0}'", record));
    return *from_scene;
  }

  std::vector<double> sum_of(const std::string& component, const std::string& offset, double unit) const {
    std::vector<double> values = records_.values(component, unit, share_);
    if (!records_.has(offset)) return values;
    const std::vector<double> offsets = records_.values(offset, unit, share_);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += offsets[i];
    return values;
  }

  std::vector<double> with_offset(const std::string& record, int axis, double unit) const {
    return sum_of(along(record, axis), along(record + "Offset", axis), unit);
  }

  double speed_over_light_squared(std::size_t row) const {
    const double unit = units_.length.factor / units_.time.factor / si::speed_of_light;
    double sum = 0;
    for (const std::vector<double>& velocity : rows_.velocity) sum += velocity[row] * velocity[row];
    return sum * unit * unit;
  }

  void read_velocities(double mass) {
    if (!records_.has("momentum")) note("it has no momentum, so the particles start at rest");
    for (int axis = 0; axis < 3; ++axis) {
      rows_.velocity[axis] = with_offset("momentum", axes_[axis], units_.momentum.factor);
      for (double& velocity : rows_.velocity[axis]) velocity /= axis == 2 && flips_last_ ? -mass : mass;
    }
    rows_.velocity_time =
        (records_.attribute("momentum", "timeOffset", 0) - records_.attribute("position", "timeOffset", 0)) *
        (time_unit_si() / units_.time.factor);
    if (!std::isfinite(rows_.velocity_time)) records_.refuse("its timeUnitSI is not finite");

    double fastest = 0;
    for (std::size_t row = 0; units_.known && row < rows_.count; ++row)
      fastest = std::max(fastest, speed_over_light_squared(row));
    if (const double gamma = std::sqrt(1 + fastest); gamma > 1.01)
      note(fmt::format(
          "it has Lorentz factors up to {:.3g}, but the run is not relativistic and takes v = p/m", gamma));
  }

  // Beam codes record each particle as it crosses a plane.
  void drift_to_one_time() {
    if (!is_beam()) return;
    const double unit = units_.time.factor;
    double mean = 0, spread = 0;
    for (const char* record : {"time", "timeOffset"}) {
      const auto [least, greatest] = records_.range(record, unit);
      spread += greatest - least;
      records_.for_all(record, unit,
                       [&](double time) { mean += time / static_cast<double>(records_.count()); });
    }
    if (!(spread > 0)) return;
    note("its particles have different times, so each is moved in a straight line to their mean time");
    const std::vector<double> times = sum_of("time", "timeOffset", unit);
    for (std::size_t row = 0; row < rows_.count; ++row) {
      const double proper_time = (mean - times[row]) / std::sqrt(1 + speed_over_light_squared(row));
      for (int axis = 0; axis < mesh_.dimension; ++axis)
        rows_.position[axis][row] += proper_time * rows_.velocity[axis][row];
    }
  }

  void read_weights(double charge) {
    const bool as_charge = records_.weights_are_charges();
    const std::string& record = records_.weight_record();
    if (record.empty()) return;
    if (as_charge && charge == 0) records_.refuse("its weights are charges, but the species has none");
    const double unit = units_.weight.factor * (as_charge ? std::abs(charge) * units_.charge.factor : 1);
    const auto checked = [&](double weight) {
      if (weight < 0) records_.refuse(fmt::format("a {} is negative", record));
      return weight;
    };
    rows_.has_weights = !records_.is_constant(record);
    double sum = 0;
    if (rows_.has_weights) {
      rows_.weight = records_.values(record, unit, share_);
      records_.for_all(record, unit, [&](double weight) { sum += checked(weight); });
    } else if (records_.count() > 0) {
      sum = checked(records_.constant(record, unit)) * static_cast<double>(records_.count());
    }
    rows_.total_weight = sum;
  }

  // A lone patch is the file's domain. Otherwise only the particles can show that it was larger.
  void note_other_box(int axis) {
    const std::string name = along("particlePatches/extent", axes_[axis]);
    const Hdf5 extent = records_.group().find(name);
    const double length = mesh_.length[axis];
    if (extent && extent.is_dataset() && extent.length() == 1) {
      const double side = extent.read(0, 1)[0] * (records_.unit_si(name) / units_.length.factor);
      if (std::abs(side - length) > 1e-12 * side)
        note(fmt::format("its domain is {} long in {}, but the scene's is {}", side,
                         mesh_.geometry().axis_name(axis), length));
    } else if (rows_.count > 0 && !mesh_.has_walls(axis)) {
      const auto [least, greatest] = std::ranges::minmax(rows_.position[axis]);
      if (greatest - least > length)
        note(fmt::format("its particles span {:.6g} in {}, and are wrapped into the scene's {}",
                         greatest - least, mesh_.geometry().axis_name(axis), length));
    }
  }

  void note_what_is_left() {
    if (records_.lost_count() > 0)
      note(fmt::format("left out {} particles whose particleStatus is not 1", records_.lost_count()));
    std::set<std::string> known{"position", "positionOffset", "momentum", "momentumOffset",
                                "charge",   "mass",           "id",       "particlePatches"};
    known.insert(records_.weight_record());
    if (is_beam()) known.insert({"time", "timeOffset", "particleStatus"});
    for (const std::string& record : records_.group().names())
      if (!known.contains(record)) note(fmt::format("ignored the record '{}'", record));
  }

  bool is_beam() const { return records_.group().has_attribute("speciesType"); }

  SeriesPlace place_;
  SpeciesRecords records_;
  const MeshShape& mesh_;
  SiUnits units_;
  ranks::Share share_;
  std::array<int, 3> axes_{};  // the file's, for each of the scene's
  bool flips_last_ = false;
  ParticleRows rows_;
};

}  // namespace

SnapshotSpecies read_snapshot(const SnapshotRequest& request, const MeshShape& mesh, const SiUnits& units) {
  try {
    return SnapshotReader(find_in_series(request.choice), mesh, units).read(request);
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
}

}  // namespace sparsepic
