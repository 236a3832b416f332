#include "engine/api/not_finite.hpp"
#include "engine/api/plan.hpp"
#include "systems/push/kernel.hpp"
#include "systems/shared/motion/local_fields.hpp"
#include "systems/shared/simd/dispatch.hpp"
#include "systems/shared/velocity_sums/velocity_sums.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

Rotation rotation_in(const Setup& setup) {
  const VectorExpression& magnetic = setup.scene.magnetic;
  if (!is_constant(magnetic) || has_magnetic_column(setup)) return Rotation::varying;
  return std::ranges::all_of(magnetic, &Expression::is_zero) ? Rotation::none : Rotation::uniform;
}

// A velocity along an axis that the domain lacks cannot change unless a field couples to it.
int moving_axes(const Setup& setup) {
  const auto has_b = [&](int axis) {
    return !setup.scene.magnetic[axis].is_zero() || setup.is_written(components::magnetic, axis);
  };
  const auto has_e = [&](int axis) { return setup.is_written(components::electric, axis); };
  const bool planar = !has_b(0) && !has_b(1) && !has_e(2);
  const bool linear = planar && !has_b(2) && !has_e(1);
  return (setup.mesh.dimension == 1 ? linear : planar) ? setup.mesh.dimension : 3;
}

class Boris : public ParticleWork {
 public:
  explicit Boris(const Setup& setup)
      : scene_(setup.scene),
        fields_(setup.scene),
        axes_(moving_axes(setup)),
        rotation_(rotation_in(setup)),
        kernel_(with_isa(setup.isa, [&]<Isa Set>() {
          return push_kernel<Set>(scene_.mesh.dimension, axes_, rotation_);
        })) {}

  Access access() const {
    Access access;
    access.stays_in_box = true;
    for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
      access.updates(components::position, axis).reads(components::electric, axis);
    for (int axis = 0; axis < axes_; ++axis) access.updates(components::velocity, axis);
    for (int axis = scene_.mesh.dimension; axis < axes_; ++axis)
      access.reads_if_present(components::electric, axis);
    if (rotation_ == Rotation::varying) access.reads(components::magnetic);
    return access;
  }

  void begin(const Context& context) override {
    constants_.clear();
    for (const SpeciesInfo& species : context.species()) {
      PushConstants& constants = constants_.emplace_back();
      constants.half_kick = species.charge / species.mass * context.clock().kick(species) / 2;
      constants.cells = scene_.mesh.finest_cells();
      Vector3 t;
      for (int axis = 0; axis < 3; ++axis) {
        constants.cells_per_speed[axis] = context.clock().drift() / scene_.mesh.finest_width(axis);
        constants.periodic[axis] = !scene_.mesh.has_walls(axis);
        t[axis] = constants.half_kick * scene_.magnetic[axis].value();
      }
      constants.turned = {boris_rotation({1, 0, 0}, t), boris_rotation({0, 1, 0}, t),
                          boris_rotation({0, 0, 1}, t)};
    }
  }

  void process(const Chunk& chunk) override { push(chunk, nullptr, nullptr); }

 protected:
  int axes() const { return axes_; }

  void push(const Chunk& chunk, AxisSums* before, AxisSums* after) const {
    const PushColumns columns{write_axes(chunk, components::position, scene_.mesh.dimension),
                              write_axes(chunk, components::velocity, axes_),
                              LocalFields::electric(chunk, axes_),
                              rotation_ == Rotation::varying ? fields_.magnetic(chunk) : ReadAxes{},
                              padded_rows(chunk.count),
                              before,
                              after};
    if (!kernel_(constants_[chunk.species->index], columns))
      refuse_not_finite(chunk.clock->step, chunk.species->name);
  }

 private:
  const Scene& scene_;
  LocalFields fields_;
  int axes_;
  Rotation rotation_;
  PushKernel kernel_;

  std::vector<PushConstants> constants_;
};

// The history's sums cost almost nothing inside the push's loop.
class SummingBoris : public Boris {
 public:
  explicit SummingBoris(const Setup& setup) : Boris(setup), before_(setup, true), after_(setup, false) {}

  Access access_with_sums() const {
    Access both = access().reads_if_present(components::electric).reads(components::weight);
    for (int axis = axes(); axis < 3; ++axis) both.reads_previous(components::velocity, axis);
    return before_.with_results(after_.with_results(both));
  }

  void begin(const Context& context) override {
    Boris::begin(context);
    before_.begin(context);
    after_.begin(context);
  }

  void process(const Chunk& chunk) override {
    const bool inside = !before_.is_idle() && weighs_alike(chunk);
    before_.add(chunk, inside ? axes() : 0);
    push(chunk, inside ? before_.sums_of(chunk) : nullptr, inside ? after_.sums_of(chunk) : nullptr);
    after_.add(chunk, inside ? axes() : 0);
  }

  void end(const Context& context) override {
    before_.end(context);
    after_.end(context);
  }

 private:
  VelocitySums before_, after_;
};

void install_summing_push(Setup& setup) {
  const auto boris = std::make_shared<SummingBoris>(setup);
  setup.add_particle_task("and sums", boris->access_with_sums(), boris);
}

// It waits for the other systems, since what they write decides which fields there are.
void install_push(Setup& setup) {
  const auto boris = std::make_shared<Boris>(setup);
  setup.add_particle_task("", boris->access(), boris);
  if (!VelocitySums::can_join_push(setup.scene)) return;
  setup.plan().shortcuts.push_back(
      {{{"push", "boris", install_summing_push},
        {"measure", "totals", [](Setup&) {}, {"before push", "after push"}}},
       [](const Task& other) { return other.access.changes(components::velocity) && !other.access.event; }});
}

}  // namespace

void register_push(Registry& registry) {
  registry.add({"push", "boris", "leapfrog with the Boris rotation",
                [](Setup& setup) { setup.install_last(install_push); }});
}

}  // namespace sparsepic
