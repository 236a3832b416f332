// The tables of means: along each axis, and by energy.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/io/group_name.hpp"
#include "engine/io/result_row.hpp"
#include "systems/output/output.hpp"
#include "systems/output/profiles/means.hpp"

namespace sparsepic {
namespace {

struct NamedColumn {
  std::string name;
  std::vector<double> values;
};
using ColumnTable = std::vector<NamedColumn>;

std::string table_text(const ColumnTable& table) {
  std::string text;
  const auto add_row = [&](const auto& cell) {
    for (const NamedColumn& column : table) text += cell(column) + (&column == &table.back() ? '\n' : ',');
  };
  add_row([](const NamedColumn& column) { return csv_text(column.name); });
  for (std::size_t row = 0; row < table[0].values.size(); ++row)
    add_row([row](const NamedColumn& column) { return fmt::format("{}", column.values[row]); });
  return text;
}

// output.level can add points to a profile, but takes none away.
int profile_level(const Means& means, int axis) {
  return std::max(means.mesh.finest_levels()[axis], means.scene.output.levels[axis]);
}

ColumnTable field_profiles(const Means& means, int axis) {
  const int level = profile_level(means, axis);
  ColumnTable table{{means.mesh.geometry().axis_name(axis), {}},
                    {"phi", means.potential().profile(axis, level)}};
  for (std::size_t j = 0; j < table[1].values.size(); ++j)
    table[0].values.push_back(means.mesh.along(axis, level).coordinate(static_cast<double>(j)));
  for (int part = 0; part < means.mesh.dimension; ++part)
    table.push_back({"e" + means.mesh.geometry().axis_name(part), means.field(part).profile(axis, level)});
  return table;
}

void add_species_profiles(const Means& means, const SpeciesMeans& species, int axis, ColumnTable& table) {
  const int level = profile_level(means, axis);
  const auto along = [=](const SplineSum& sum) { return sum.profile(axis, level); };
  const std::string& name = species.spec.name;
  table.push_back({name + "_density", along(species.moment(density_moment))});
  const std::size_t points = table.back().values.size();
  DensityFloor ripples({points, 1, 1});
  ripples.include(0, table.back().values);
  const std::vector<double> floor = ripples.at(0, points);
  for (int part = 0; part < 3; ++part)
    table.push_back({fmt::format("{}_velocity_{}", name, means.mesh.geometry().axis_name(part)),
                     species.velocity(part, along, floor)});
  table.push_back({name + "_temperature", species.temperature(along, floor)});
  table.push_back({name + "_power", along(species.moment(power_moment))});
  table.push_back({name + "_creation_rate", along(species.moment(birth_moment))});
}

// Per unit energy, and per unit of volume or of the wall's area. An empty row closes each end, so that the
// trapezoid rule gives the integral.
ColumnTable spectra_of(const Mesh& mesh, std::span<const double> numbers) {
  struct Spectrum {
    const char* name;
    std::span<const double> bins;
    double size;
  };
  std::vector<Spectrum> spectra{
      {"volume", numbers.subspan(MeanLayout::volume_spectrum, EnergyBins::count), mesh.volume()}};
  for (int wall = 0; wall < wall_count; ++wall)
    if (mesh.has_walls(wall / 2))
      spectra.push_back({wall_names[wall],
                         numbers.subspan(MeanLayout(mesh).wall_spectrum(wall), EnergyBins::count),
                         mesh.geometry().wall_area(wall)});

  constexpr int count = EnergyBins::count;
  int first = count, last = -1;
  for (int bin = 0; bin < count; ++bin) {
    if (std::ranges::all_of(spectra, [bin](const Spectrum& spectrum) { return spectrum.bins[bin] == 0; }))
      continue;
    first = std::min(first, bin - 1);
    last = bin + 1;
  }

  ColumnTable table{{"energy", {}}};
  for (int bin = first; bin <= last; ++bin) table[0].values.push_back(EnergyBins::energy_at(bin + 0.5));
  for (const Spectrum& spectrum : spectra) {
    std::vector<double>& values = table.emplace_back(NamedColumn{spectrum.name, {}}).values;
    for (int bin = first; bin <= last; ++bin) {
      const double width = EnergyBins::energy_at(bin + 1) - EnergyBins::energy_at(bin);
      values.push_back(bin < 0 || bin >= count ? 0 : spectrum.bins[bin] / spectrum.size / width);
    }
  }
  return table;
}

void write_profiles(const Means& means, std::int64_t step, Output& output) {
  std::vector<ColumnTable> profiles(means.mesh.dimension);
  for (int axis = 0; axis < means.mesh.dimension; ++axis) profiles[axis] = field_profiles(means, axis);
  for (std::size_t s = 0; s < means.scene.species.size(); ++s) {
    const SpeciesMeans species = means.species(s);
    for (int axis = 0; axis < means.mesh.dimension; ++axis)
      add_species_profiles(means, species, axis, profiles[axis]);
    output.write(fmt::format("spectra/{}_{:06}.csv", file_stem(species.spec.name), step),
                 table_text(spectra_of(means.mesh, means.numbers(s))));
  }
  for (int axis = 0; axis < means.mesh.dimension; ++axis)
    output.write(fmt::format("profiles/{}_{:06}.csv", means.mesh.geometry().axis_name(axis), step),
                 table_text(profiles[axis]));
}

}  // namespace

void install_profiles(Setup& setup) {
  require_distinct_columns(setup.scene);
  setup.add_output("profiles/*.csv");
  setup.add_output("spectra/*.csv");
  setup.reserve(8 * static_cast<double>(MeanLayout(setup.mesh).size()));
  constexpr double bytes_per_cell = 8 + 20;  // a number, and then its text
  const double columns = 5 + 7 * static_cast<double>(setup.scene.species.size());
  const Levels levels = join(setup.mesh.finest_levels(), setup.scene.output.levels);
  setup.reserve(std::ldexp(bytes_per_cell * columns, std::ranges::max(levels)));
  setup.add_task("profiles", Means::access(setup.scene), [&scene = setup.scene](const Context& context) {
    if (Means::are_due(scene, context))
      write_profiles(Means(scene, context), context.clock().row, context.output());
  });
}

}  // namespace sparsepic
