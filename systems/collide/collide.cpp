#include <cmath>

#include "engine/api/plan.hpp"
#include "systems/collide/collider.hpp"
#include "systems/collide/describe.hpp"
#include "systems/collide/kernel.hpp"
#include "systems/simd/dispatch.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

class PlainCollisions : public ParticleWork {
 public:
  PlainCollisions(Setup& setup, const Collisions& collisions) : stream(setup.random_stream("")) {
    for (std::size_t s = 0; s < setup.scene.species.size(); ++s) colliders.emplace_back(setup, collisions, s);
  }

  void begin(const Context& context) override {
    for (Collider& collider : colliders) collider.prepare(context);
  }

  void process(const Chunk& chunk) override {
    Collider& collider = colliders[chunk.species->index];
    for (std::size_t row = 0; row < chunk.count && !collider.is_empty(); ++row) {
      Random random = chunk.random(stream, row);
      collider.try_particle(chunk, row, 1, random);
    }
  }

  RandomStream stream;
  std::vector<Collider> colliders;  // by species
};

// Each chunk has its own bound, from its fastest particle, so no particle is ever faster than the bound
// assumed.
class NullCollisions : public PlainCollisions {
 public:
  NullCollisions(Setup& setup, const Collisions& collisions)
      : PlainCollisions(setup, collisions),
        largest_square_(with_isa(setup.isa, []<Isa Set>() { return fastest_kernel<Set>(); })) {}

  void process(const Chunk& chunk) override {
    Collider& collider = colliders[chunk.species->index];
    if (collider.is_empty() || chunk.count == 0) return;
    const double fastest =
        std::sqrt(largest_square_(read_axes(chunk, components::velocity, 3), padded_rows(chunk.count)));
    const double bound = collider.rate_bound(fastest) * chunk.clock->drift();
    if (!(bound > 0)) return;
    const double picked = -std::expm1(-bound);
    Random random = chunk.random(stream, 0);
    // The gaps between candidates are geometric.
    const auto gap = [&] { return std::floor(-std::log(random.uniform()) / bound); };
    for (double row = gap(); row < static_cast<double>(chunk.count); row += 1 + gap())
      collider.try_particle(chunk, static_cast<std::size_t>(row), picked, random);
  }

 private:
  FastestKernel largest_square_;
};

template <class Work>
void install_collide(Setup& setup) {
  const auto* collisions = setup.scene.part<Collisions>();
  if (collisions == nullptr) return;
  const auto work = std::make_shared<Work>(setup, *collisions);
  Access access = Access().reads(components::position).updates(components::velocity).is_event();
  for (const Collider& collider : work->colliders) collider.declare(access);
  setup.add_particle_task("", access, work);
  note_collisions(setup, *collisions);
  add_cross_section_file(setup, *collisions);
  for (const auto& [table, checksum] : collisions->checksums) setup.plan().table_checksums[table] = checksum;
}

}  // namespace

void register_collide(Registry& registry) {
  registry.readers.emplace_back([](const Options& root, Scene& scene) {
    read_collisions(root, scene);
    if (scene.part<Collisions>() != nullptr) scene.features |= with_collisions;
  });
  registry.alternatives.push_back({"gases.*", {"pressure", "density"}, {"pressure", "density"}});
  registry.alternatives.push_back({"collisions.*", {"file"}, {"builtin", "processes"}});
  registry.alternatives.push_back(
      {"collisions.*",
       {"builtin", "processes"},
       {"builtin", "processes", "file", "target", "database", "projectile", "frame"}});
  registry.add({"collide", "null", "null collisions: jumps from one candidate to the next",
                install_collide<NullCollisions>});
  registry.add({"collide", "plain", "the definition: every particle draws a partner in every step",
                install_collide<PlainCollisions>});
}

}  // namespace sparsepic
