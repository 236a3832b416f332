// What a surface does with a particle that has reached it: it sends it back, or takes it in. Then the impact
// is entered in the step's table, is counted, and may release other particles.
#pragma once

#include <vector>

#include "systems/shared/surfaces/impacts.hpp"
#include "systems/walls/flight.hpp"
#include "systems/walls/rules.hpp"
#include "systems/walls/tallies.hpp"

namespace sparsepic {

// A particle as it meets a surface.
struct Arrival {
  const Chunk& chunk;
  std::size_t row;
  const Contact& contact;
  const Direction& velocity;
  Random& random;
};

// It keeps parsers, so each thread needs its own.
class Responses {
 public:
  Responses(const Scene& scene, const SurfaceTallies& tallies);

  // The rule's kind, with `reflection` left to chance.
  SurfaceRule::Kind outcome(const Arrival& arrival);
  void absorb(const Arrival& arrival);

 private:
  struct Formulas {
    std::optional<Evaluator> reflection;
    std::vector<Evaluator> yields;
  };

  double evaluate(Evaluator& formula, const Expression& source, double most, const Arrival& arrival) const;
  void emit(const Impact& impact, const Arrival& arrival);

  const Scene& scene_;
  const SurfaceRules& rules_;
  const SurfaceTallies& tallies_;
  std::vector<std::vector<Formulas>> formulas_;  // like the rules
};

}  // namespace sparsepic
