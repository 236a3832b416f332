#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "systems/output/output.hpp"
#include "systems/output/pictures/film.hpp"
#include "systems/output/pictures/font.hpp"
#include "systems/output/pictures/phase_space.hpp"
#include "systems/output/pictures/section.hpp"
#include "systems/shared/splines/density.hpp"

namespace sparsepic {
namespace pictures {
namespace {

UnitLabels labels_of(const Scene& scene) { return {scene.is_si(), scene.mesh.dimension}; }
std::string axis_label_of(const Scene& scene, int axis) {
  return labels_of(scene).axis(scene.mesh.geometry().axis_name(axis));
}

// Objects are grey, and behind a curve. A mean over z has plasma in front of them, so there they are
// outlines.
std::function<void(const PlotPixels&)> object_overlay(const Scene& scene, bool is_curve) {
  const auto* surfaces = scene.find<Surfaces>();
  if (surfaces == nullptr || !surfaces->has_objects()) return {};
  return [&scene, is_curve](const PlotPixels& plot) {
    const Section section(scene, {0, 1}, {plot.width, scene.mesh.dimension == 1 ? 1 : plot.height},
                          4 * std::max(plot.width, plot.height) / plot_pixels);
    plot.each([&](int x, int y, std::uint8_t& pixel) {
      const Surface* surface = section.at(x, y);
      if (surface == nullptr || surface->is_wall()) return;
      const std::uint8_t grey = paper + (surface->kind == Surface::Kind::conductor ? 11 : 4);
      if (is_curve)
        pixel = std::max(pixel, grey);
      else if (section.is_outline(x, y))
        pixel = paper;
      else if (scene.mesh.dimension < 3 || surface->is_patch())
        pixel = grey;
    });
  };
}

// At the start, which the scene tells a resumed run too.
bool is_net_negative(const Scene& scene) {
  double net = 0, unsigned_total = 0;
  for (const SpeciesSpec& spec : scene.species) {
    const double charge = spec.count > 0 ? spec.charge * spec.mean_density : 0;
    net += charge;
    unsigned_total += std::abs(charge);
  }
  return net < -1e-9 * unsigned_total ||
         std::ranges::all_of(scene.species, [](const SpeciesSpec& spec) { return spec.charge < 0; });
}

Film density_film(const Scene& scene) {
  const MeshShape& mesh = scene.mesh;
  const UnitLabels units = labels_of(scene);
  const bool negated = is_net_negative(scene);  // so that more electrons are brighter
  return {"density",
          {.units = units,
           .title = mesh.dimension == 3 ? "density, mean over z" : "density",
           .x_label = axis_label_of(scene, 0),
           .y_label = axis_label_of(scene, 1),
           .colour_label = units.of(negated ? "charge density −ρ" : "charge density ρ", "C/m³"),
           .aspect = mesh.length[0] / mesh.length[1],
           .nodal = true,
           .walled = {mesh.has_walls(0), mesh.has_walls(1)},
           .overlay = object_overlay(scene, false)},
          [negated](Frame frame, const Interval& /*y*/) {
            if (negated)
              for (float& value : frame.values) value = -value;
            return frame;
          }};
}

// Of a field in 1D.
Film curve_film(const Scene& scene, const char* name, const char* quantity, const char* si_unit) {
  return {name,
          {.units = labels_of(scene),
           .title = name,
           .x_label = axis_label_of(scene, 0),
           .y_label = labels_of(scene).of(quantity, si_unit),
           .aspect = 1.6,
           .walled = {scene.mesh.has_walls(0), false},
           .is_curve = true,
           .overlay = object_overlay(scene, true)},
          [](Frame frame, const Interval& /*y*/) { return frame; }};
}

Film phase_space_film(const Scene& scene, const SpeciesInfo& species) {
  const std::string name = font_has(species.name) ? species.name : fmt::format("species {}", species.index);
  const UnitLabels units = labels_of(scene);
  return {fmt::format("phase_{}", species.index),
          {.units = units,
           .title = fmt::format("phase space of {:.100}", name),
           .x_label = axis_label_of(scene, 0),
           .y_label = units.of("v" + scene.mesh.geometry().axis_name(0), "m/s"),
           .colour_label = units.of("distribution f", "s/m⁴"),
           .aspect = 4.0 / 3,
           .square_root = true,
           .overlay = scene.mesh.dimension == 1 ? object_overlay(scene, false) : nullptr},
          [geometry = scene.mesh.geometry()](const Frame& frame, const Interval& y) {
            return distribution(frame, y, geometry);
          }};
}

// Of the field's mean over z.
Levels picture_levels(const OutputSpec& output) {
  return meet(output.levels, {output.level, output.level, 0});
}

Frame field_frame(const Context& context, const SplineSum& field, const Levels& levels) {
  const SplineSum plane = field.mean_along(2);
  const Extent points = plane.points(levels);
  Frame frame{context.clock().time(),
              span_of(context.mesh(), 0),
              span_of(context.mesh(), 1),
              points[0],
              points[1],
              {}};
  for (const double value : plane.sample(levels)) frame.values.push_back(finite_float(value));
  return frame;
}

void add_to_film(Film& film, const Context& context, const Frame& frame) {
  film.add(context.output(), context.clock().step, frame);
  if (context.clock().stage == Stage::finish) film.finish(context.output());
}

class FieldPictures {
 public:
  explicit FieldPictures(const Scene& scene)
      : levels_(picture_levels(scene.output)),
        density_film_(scene.mesh.dimension == 1 ? curve_film(scene, "density", "charge density ρ", "C/m³")
                                                : density_film(scene)) {
    if (scene.mesh.dimension == 1) potential_film_ = curve_film(scene, "potential", "potential φ", "V");
  }

  void take(const Context& context) {
    if (!context.output().keeps_files()) return;
    density_.update(context);
    add_to_film(density_film_, context, field_frame(context, density_.splines(), levels_));
    if (potential_film_)
      add_to_film(*potential_film_, context, field_frame(context, potential_sum(context), levels_));
  }

 private:
  Levels levels_;
  Density density_;
  Film density_film_;
  std::optional<Film> potential_film_;
};

class PhaseSpacePictures {
 public:
  void take(const Context& context, const Scene& scene) {
    for (const SpeciesInfo& species : context.species()) {
      if (species.index == films_.size()) films_.push_back(phase_space_film(scene, species));
      const Frame frame = phase_space_histogram(context, species);
      if (context.output().keeps_files()) add_to_film(films_[species.index], context, frame);
    }
  }

 private:
  std::vector<Film> films_;
};

}  // namespace
}  // namespace pictures

void install_pictures(Setup& setup) {
  using namespace components;
  const Scene& scene = setup.scene;
  for (const char* name : {"density_*.png", "density.gif", "phase_*.png", "phase_*.gif", "data/*.npy"})
    setup.add_output(std::string("pictures/") + name);
  Access fields = Access().reads_previous(charge);
  if (scene.mesh.dimension == 1) {
    fields.reads_previous(potential);
    for (const char* name : {"pictures/potential_*.png", "pictures/potential.gif"}) setup.add_output(name);
  }
  setup.reserve(std::ldexp(16.0, scene.mesh.dimension == 1 ? scene.output.level : 2 * scene.output.level) *
                std::min(setup.workers(), pictures::Film::max_redrawn_at_once));
  for (const Grid& grid : setup.mesh.grids) setup.reserve(8 * static_cast<double>(grid.nodes()));

  const auto is_due = [&scene](const Context& context) {
    return scene.is_due(scene.output.pictures_every, context.clock().step);
  };
  setup.add_task("pictures", fields,
                 [is_due, taker = std::make_shared<pictures::FieldPictures>(scene)](const Context& context) {
                   if (is_due(context)) taker->take(context);
                 });
  setup.add_task(
      "phase space",
      Access().reads_previous(position, 0).reads_previous(velocity, 0).reads_previous(weight).communicates(),
      [&scene, is_due, taker = std::make_shared<pictures::PhaseSpacePictures>()](const Context& context) {
        if (is_due(context)) taker->take(context, scene);
      });
}

}  // namespace sparsepic
