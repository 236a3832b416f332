#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/api/plan.hpp"
#include "systems/collide/collider.hpp"
#include "systems/collide/describe.hpp"
#include "systems/shared/capabilities/capabilities.hpp"
#include "systems/shared/motion/kernel.hpp"
#include "systems/shared/simd/dispatch.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

class PlainCollisions : public ParticleWork {
 public:
  PlainCollisions(Setup& setup, const Collisions& collisions, const CollisionRules& rules)
      : stream(setup.random_stream("")), scene_(setup.scene), fields_(setup.scene), when_(rules.when) {
    for (std::size_t s = 0; s < scene_.species.size(); ++s)
      colliders.emplace_back(setup, collisions, s, rules);
  }

  void begin(const Context& context) override {
    for (Collider& collider : colliders) collider.prepare(context);
  }

  void process(const Chunk& chunk) override {
    Collider& collider = colliders[chunk.species->index];
    if (collider.is_empty()) return;
    const Instant instant = instant_of(chunk);
    for (std::size_t row = 0; row < chunk.count; ++row) {
      QuickRandom random(chunk.random(stream, row));
      const Collider::Trial trial{row, random.exponential()};
      collider.try_particles(instant, {&trial, 1}, random);
    }
  }

  RandomStream stream;
  std::vector<Collider> colliders;  // by species

 protected:
  Instant instant_of(const Chunk& chunk) const { return {chunk, scene_, fields_, when_}; }

 private:
  const Scene& scene_;
  LocalFields fields_;
  When when_;
};

// Each chunk has its own bound, from its fastest particle, so no particle is ever faster than the bound
// assumed.
class NullCollisions : public PlainCollisions {
 public:
  NullCollisions(Setup& setup, const Collisions& collisions, const CollisionRules& rules)
      : PlainCollisions(setup, collisions, rules),
        largest_square_(with_isa(setup.isa, []<Isa Set>() { return fastest_kernel<Set>(); })) {}

  void begin(const Context& context) override {
    PlainCollisions::begin(context);
    walks_.assign(context.blocks(), {});
  }

  // Lay a block's particles end to end, each as long as its chunk's bound. An exponential jump then passes
  // all whose depth is beyond the bound, and where it lands within the next is that one's depth.
  void process(const Chunk& chunk) override {
    Collider& collider = colliders[chunk.species->index];
    if (collider.is_empty() || chunk.count == 0) return;
    const Instant instant = instant_of(chunk);
    const ReadAxes& v = instant.velocity();
    const double span = chunk.clock->drift();
    const double bound = collider.rate_up_to(largest_square_(v, padded_rows(chunk.count))) * span;
    if (!(bound > 0)) return;

    Walk& walk = walks_[chunk.block];
    if (!walk.random) walk.jump = walk.random.emplace(chunk.random(stream, 0)).exponential();
    const double rows_per_depth = 1 / bound;
    const auto count = static_cast<std::int64_t>(chunk.count);
    QuickRandom random = *walk.random;
    double jump = walk.jump;
    std::array<Collider::Trial, chunk_size> trials;
    std::size_t kept = 0;
    std::int64_t row = 0;
    for (double rows = jump * rows_per_depth; rows < static_cast<double>(count - row);
         rows = jump * rows_per_depth) {
      jump = random.exponential();
      const auto passed = static_cast<std::int64_t>(rows);
      const double depth = (rows - static_cast<double>(passed)) * bound;
      row += passed;
      trials[kept] = {static_cast<std::size_t>(row), depth};
      kept += depth < collider.rate_near(square_of({v[0][row], v[1][row], v[2][row]})) * span ? 1 : 0;
      ++row;
    }
    walk.jump = row < count ? std::max(jump - static_cast<double>(count - row) * bound, 0.0) : jump;
    *walk.random = random;
    if (kept > 0) collider.try_particles(instant, std::span(trials).first(kept), *walk.random);
  }

 private:
  struct alignas(64) Walk {
    std::optional<QuickRandom> random;
    double jump = 0;  // what is left of it
  };

  FastestKernel largest_square_;
  std::vector<Walk> walks_;  // by block
};

CollisionRules read_rules(const Options& options) {
  CollisionRules rules;
  if (const auto when = options.find("when"); when && when->choice({"after-push", "mid-push"}) == "mid-push")
    rules.when = When::mid_push;
  if (const auto probability = options.find("probability"))
    rules.scales_from_top_rate = probability->choice({"own", "bound"}) == "bound";
  return rules;
}

Access access_at(When when) {
  Access access = Access().updates(components::velocity).is_event();
  LocalFields::declare(access);
  if (when == When::after_push) return access.reads(components::position);
  access.stays_in_box = true;
  return access.updates(components::position).before("walls");
}

template <class Work>
void install_collide(Setup& setup) {
  const CollisionRules rules = read_rules(setup.options);
  const auto* collisions = setup.scene.find<Collisions>();
  if (collisions == nullptr) return;
  const auto work = std::make_shared<Work>(setup, *collisions, rules);
  Access access = access_at(rules.when);
  std::vector<FalseHeat> heats;
  for (const Collider& collider : work->colliders) {
    collider.declare(access);
    if (collider.false_heat()) heats.push_back(*collider.false_heat());
  }
  setup.add_particle_task("", access, work);
  if (!heats.empty()) install_heating_watch(setup, heats);
  note_collisions(setup, *collisions);
  add_cross_section_file(setup, *collisions);
  for (const auto& [table, checksum] : collisions->checksums) setup.plan().table_checksums[table] = checksum;
}

}  // namespace

void register_collide(Registry& registry) {
  registry.readers.emplace_back([](const Options& root, Scene& scene) {
    read_collisions(root, scene);
    if (scene.find<Collisions>() != nullptr) scene.features |= with_collisions;
  });
  registry.alternatives.push_back({"gases.*", {"pressure", "density"}, {"pressure", "density"}});
  registry.alternatives.push_back({"collisions.*", {"file"}, {"builtin", "processes"}});
  registry.alternatives.push_back(
      {"collisions.*",
       {"builtin", "processes"},
       {"builtin", "processes", "file", "target", "database", "projectile", "frame"}});
  registry.add({.phase = "collide",
                .name = "null",
                .summary = "null collisions: jumps from one candidate to the next",
                .install = install_collide<NullCollisions>,
                .capabilities = {capability::surfaces}});
  registry.add({.phase = "collide",
                .name = "plain",
                .summary = "the definition: every particle draws a partner in every step",
                .install = install_collide<PlainCollisions>,
                .capabilities = {capability::surfaces}});
}

}  // namespace sparsepic
