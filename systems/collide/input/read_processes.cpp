#include "systems/collide/input/read_processes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/text/nearest_name.hpp"
#include "systems/collide/input/argon.hpp"
#include "systems/collide/input/lxcat_file.hpp"
#include "systems/collide/input/lxcat_set.hpp"
#include "systems/collide/input/two_columns.hpp"
#include "systems/collide/input/unit_slips.hpp"

namespace sparsepic {
namespace {

double read_electronvolts(const Value& value, Range range) {
  const double energy = value.real(range);
  if (energy > 0 && energy < joules_below)
    value.reject(fmt::format("{:.3g} seems to be in joules; give it in eV", energy));
  return energy;
}

// Opal's width, or 0 for equal shares.
std::optional<double> read_sharing(const Options& table) {
  const std::optional<Value> sharing = table.find("sharing");
  if (!sharing) return std::nullopt;
  if (sharing->is_text() && lower_case(sharing->text()) == "equal") return 0;
  if (sharing->is_text() && lower_case(sharing->text()) == "opal")
    sharing->reject("for Opal's rule give its width in eV, as sharing = 10");
  return read_electronvolts(*sharing, Range::positive);
}

void refuse_key(const Options& table, const char* key, const std::string& reason) {
  if (const std::optional<Value> value = table.find(key)) value->reject(reason);
}

bool is_lxcat_file(const std::filesystem::path& path) {
  try {
    std::error_code ignored;
    return std::filesystem::is_regular_file(path, ignored) && !read_lxcat_blocks(path).empty();
  } catch (const InputError&) {
    return false;
  }
}

class ProcessReader {
 public:
  ProcessReader(const SpeciesSpec& species, const Gas& gas, const std::filesystem::path& folder)
      : species_(species), gas_(gas), folder_(folder) {}

  ProcessList run(const Options& table) {
    const std::optional<Value> builtin = table.find("builtin"), file = table.find("file"),
                               listed = table.find("processes");
    if ((builtin ? 1 : 0) + (file ? 1 : 0) + (listed ? 1 : 0) != 1)
      table.reject(
          "needs exactly one of 'builtin', 'file' and 'processes'; to combine them, add another table "
          "under [collisions] with the same 'species'");
    if (!file) {
      for (const char* key : {"target", "database", "projectile"})
        refuse_key(table, key, "chooses from an LXCat file, but this table has no 'file'");
      refuse_key(table, "frame", "belongs beside a 'file' or a 'cross_section'");
    }
    const std::optional<double> sharing = read_sharing(table);
    if (builtin) read_builtin(*builtin);
    if (file) read_download(*file, table);
    for (Process& process : list_.processes)
      if (process.kind == CollisionKind::ionization)
        process.opal_width = sharing.value_or(process.opal_width);
    if (listed) {
      for (const Value& entry : listed->list()) read_entry(Options(entry), sharing.value_or(0));
      list_.is_whole = list_.is_whole && !listed->is_faulty();
    }
    list_.is_whole = list_.is_whole && !table.is_faulty();
    return std::move(list_);
  }

 private:
  // Reports the work's fault and its notes against a value.
  template <class Work>
  void attempt(const Value& value, const Work& work) {
    Notes notes;
    try {
      if (!value.is_faulty()) work(notes);
    } catch (const InputError& error) {
      value.reject(error.what());
    }
    if (value.is_faulty()) list_.is_whole = false;
    for (const std::string& note : notes) value.warn(note);
  }

  std::filesystem::path read_path(const Value& file) {
    std::filesystem::path path = folder_ / file.text();
    if (file.text().empty()) file.reject("is empty; name a file");
    // The resolved scene lives in another folder.
    if (!file.is_faulty()) file.resolve_to(std::filesystem::absolute(path).string());
    list_.reads_files = true;
    return path;
  }

  // From the given energies to those in the centre-of-mass frame. In the laboratory the gas is at rest.
  double read_energy_scale(const Options& table) const {
    const std::optional<Value> frame = table.find("frame");
    const bool is_lab = frame && frame->choice({"centre-of-mass", "center-of-mass", "lab"}) == "lab";
    return is_lab ? gas_.mass / (gas_.mass + species_.mass) : 1;
  }

  void read_builtin(const Value& builtin) {
    builtin.choice({"argon"});
    attempt(builtin, [&](Notes& notes) {
      if (!is_electron(species_) && !(has_charge(species_, 1) && is_same_mass(species_.mass, argon_mass)))
        throw InputError(fmt::format(
            "is for electrons, and for ions with charge = 1 and mass = \"39.948*amu\", but the species '{}' "
            "has "
            "the charge {:.4g} and {:.5g} amu",
            species_.name, species_.charge / si::elementary_charge, species_.mass / si::atomic_mass_unit));
      list_.processes = is_electron(species_) ? electrons_in_argon() : argon_ions_in_argon();
      if (!is_same_mass(gas_.mass, argon_mass))
        notes.push_back(fmt::format("the gas '{}' has {:.5g} amu, but argon has 39.948", gas_.name,
                                    gas_.mass / si::atomic_mass_unit));
    });
  }

  void read_download(const Value& file, const Options& table) {
    const auto text = [&](const char* key) {
      const std::optional<Value> value = table.find(key);
      return value ? std::optional(value->text()) : std::nullopt;
    };
    if (is_electron(species_))
      refuse_key(table, "projectile", "chooses among ions, but the species is an electron");
    const LxcatChoice choice{is_electron(species_),   gas_.name,        species_.mass / gas_.mass,
                             text("target"),          text("database"), text("projectile"),
                             read_energy_scale(table)};
    const std::filesystem::path path = read_path(file);
    attempt(file, [&](Notes& notes) { list_.processes = read_lxcat(path, choice, notes); });
  }

  void read_entry(const Options& entry, double table_sharing) {
    Process process;
    const Value kind = entry.required("kind");
    process.kind = static_cast<CollisionKind>(
        std::ranges::find(collision_kind_names, kind.choice(collision_kind_names)) -
        collision_kind_names.begin());
    if (kind.is_faulty()) {
      entry.leave_unjudged();
      list_.is_whole = false;
      return;
    }
    if (process.kind == CollisionKind::elastic || process.kind == CollisionKind::backscatter)
      refuse_key(entry, "threshold",
                 fmt::format("{} collisions lose no energy, so they have none", name_of(process.kind)));
    else if (process.kind != CollisionKind::attachment || entry.find("threshold"))
      process.threshold = read_electronvolts(entry.required("threshold"), Range::non_negative);
    if (process.kind == CollisionKind::ionization)
      process.opal_width = read_sharing(entry).value_or(table_sharing);
    else
      refuse_key(entry, "sharing", "is only for ionization");

    const double scale = read_energy_scale(entry);
    const std::optional<Value> file = entry.find("file"), formula = entry.find("cross_section");
    const std::optional<Value> threshold = entry.find("threshold");
    if (file.has_value() == formula.has_value())
      entry.reject("needs exactly one of 'file' and 'cross_section'");
    if (entry.is_faulty() || (threshold && threshold->is_faulty()))
      list_.is_whole = false;
    else if (file)
      read_table(*file, scale, process);
    else if (formula)
      read_formula(*formula, scale, process);
    list_.processes.push_back(std::move(process));
  }

  void read_table(const Value& file, double scale, Process& process) {
    const std::filesystem::path path = read_path(file);
    process.origin = path.filename().string();
    attempt(file, [&](Notes& notes) {
      try {
        set_table(process, read_two_columns(path, notes), scale, path.string(), notes);
      } catch (const InputError&) {
        if (!is_lxcat_file(path)) throw;
        notes.clear();
        throw InputError(
            fmt::format("{}: is an LXCat file, which names its own processes; give it as the 'file' of "
                        "the whole table, in place of 'processes'",
                        path.string()));
      }
    });
  }

  void read_formula(const Value& formula, double scale, Process& process) {
    const Expression expression = formula.function_of("energy", Range::non_negative);
    process.origin = formula.is_text() ? formula.text() : fmt::format("{}", expression.value());
    attempt(formula, [&](Notes& notes) {
      Evaluator evaluate(expression);
      process.cross_section = tabulate(
          [&](double energy) {
            return evaluate({energy / scale, 0, 0, 0});
          },
          process.threshold);
      check_areas(process.cross_section, process.threshold, name_of(process.kind), notes);
    });
  }

  const SpeciesSpec& species_;
  const Gas& gas_;
  const std::filesystem::path& folder_;
  ProcessList list_;
};

}  // namespace

bool is_same_mass(double mass, double other) { return std::abs(mass - other) <= 0.01 * other; }

bool has_charge(const SpeciesSpec& species, int charge) {
  return std::abs(species.charge / si::elementary_charge - charge) < 1e-6;
}

bool is_electron(const SpeciesSpec& species) {
  return has_charge(species, -1) && is_same_mass(species.mass, si::electron_mass);
}

ProcessList read_processes(const Options& table, const SpeciesSpec& species, const Gas& gas,
                           const std::filesystem::path& folder) {
  return ProcessReader(species, gas, folder).run(table);
}

}  // namespace sparsepic
