#include <fmt/core.h>

#include <cmath>

#include "systems/numerics/density.hpp"
#include "systems/output/output.hpp"
#include "systems/output/pictures/film.hpp"
#include "systems/output/pictures/font.hpp"
#include "systems/output/pictures/phase_space.hpp"

namespace sparsepic {
namespace pictures {
namespace {

bool is_net_negative(const std::vector<SpeciesInfo>& all) {
  double net = 0, unsigned_total = 0;
  for (const SpeciesInfo& species : all) {
    net += species.charge * species.total_weight;
    unsigned_total += std::abs(species.charge) * species.total_weight;
  }
  return net < -1e-9 * unsigned_total;
}

Film density_film(const Context& context) {
  const Mesh& mesh = context.mesh();
  const bool negated = is_net_negative(context.species());  // so that more electrons are brighter
  return {"density",
          {.title = mesh.dimension == 3 ? "density, mean over z" : "density",
           .y_label = "y (Debye lengths)",
           .colour_label = fmt::format("charge density {}{}", negated ? "-" : "", rho),
           .aspect = mesh.length[0] / mesh.length[1],
           .nodal = true},
          [negated](Frame frame, const Interval& /*y*/) {
            if (negated)
              for (float& value : frame.values) value = -value;
            return frame;
          }};
}

Film phase_space_film(const SpeciesInfo& species, double volume) {
  const std::string name = font_has(species.name) ? species.name : fmt::format("species {}", species.index);
  return {fmt::format("phase_{}", species.index),
          {.title = fmt::format("phase space of {:.100}", name),
           .y_label = "vx",
           .colour_label = "distribution f(x, vx)",
           .aspect = 4.0 / 3,
           .square_root = true},
          [volume](const Frame& frame, const Interval& y) { return distribution(frame, y, volume); }};
}

void add_to_film(Film& film, const Context& context, const Frame& frame) {
  film.add(context.output(), context.clock().step, frame);
  if (context.clock().stage == Stage::finish) film.finish(context.output());
}

class DensityPictures {
 public:
  void take(const Context& context, int level) {
    if (!context.output().keeps_files()) return;
    if (!film_) film_ = density_film(context);
    density_.update(context);
    const std::array<double, 3>& length = context.mesh().length;
    Frame frame{context.clock().time(), {0, length[0]}, {0, length[1]}, std::size_t{1} << level, {}};
    for (const double value : density_.sample_plane(level)) frame.values.push_back(finite_float(value));
    add_to_film(*film_, context, frame);
  }

 private:
  Density density_;
  std::optional<Film> film_;
};

class PhaseSpacePictures {
 public:
  void take(const Context& context) {
    for (const SpeciesInfo& species : context.species()) {
      if (species.index == films_.size())
        films_.push_back(phase_space_film(species, context.mesh().volume()));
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
  setup.reserve(std::ldexp(16.0, 2 * scene.output.level) *
                std::min(setup.workers(), pictures::Film::max_redrawn_at_once));
  for (const Grid& grid : setup.mesh.grids) setup.reserve(8 * static_cast<double>(grid.nodes()));

  const auto is_due = [&scene](const Context& context) {
    return scene.is_due(scene.output.pictures_every, context.clock().step);
  };
  setup.add_task(
      "pictures", Access().reads_previous(charge),
      [&scene, is_due, taker = std::make_shared<pictures::DensityPictures>()](const Context& context) {
        if (is_due(context)) taker->take(context, scene.output.level);
      });
  setup.add_task(
      "phase space",
      Access().reads_previous(position, 0).reads_previous(velocity, 0).reads_previous(weight).communicates(),
      [is_due, taker = std::make_shared<pictures::PhaseSpacePictures>()](const Context& context) {
        if (is_due(context)) taker->take(context);
      });
}

}  // namespace sparsepic
