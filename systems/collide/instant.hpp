// A chunk's particles at the instant at which they collide.
//
// The push has left them with x(n + 1) and v(n + 1/2). "after-push" takes those as they are, although they
// belong to different times. "mid-push" goes back to x(n) and v(n), half way through the push, and pushes
// again from there the few that collide. So the push itself stays in one piece. Both halves are Boris's.
#pragma once

#include "systems/shared/motion/boris.hpp"
#include "systems/shared/motion/local_fields.hpp"

namespace sparsepic {

enum class When { after_push, mid_push };

class Instant {
 public:
  Instant(const Chunk& particles, const Scene& scene, const LocalFields& fields, When when);
  Instant(const Instant&) = delete;

  const Chunk& chunk;

  // With the padding.
  const ReadAxes& velocity() const { return velocity_; }
  // In finest cells. Ask for it before the row's velocity is set.
  Vector3 position(std::size_t row) const;
  void set_velocity(std::size_t row, const Vector3& velocity) const;
  // A particle that the row makes at this instant, as it is at the end of the step.
  Newborn product(std::size_t row, std::size_t species, const Vector3& velocity) const;

 private:
  // Out of line, so that the loop over the collisions stays small without them.
  [[gnu::noinline]] void go_back(const LocalFields& fields);
  [[gnu::noinline]] void push_again(std::size_t row, const Vector3& velocity) const;
  Vector3 pushed_halfway(std::size_t row, const Vector3& velocity, double half_kick) const;
  Motion moved(Motion motion, double time) const;

  const Scene& scene_;
  When when_;
  ReadAxes velocity_, electric_{}, magnetic_{};
  AxisRows centred_;
};

}  // namespace sparsepic
