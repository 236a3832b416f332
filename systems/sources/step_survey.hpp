// What a source whose strength changes in time does within one step, as its bounds show. Each answer depends
// on the formula and the step alone, so neither a resume nor the length of the run changes it.
#pragma once

#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "systems/shared/sampling/envelope.hpp"

namespace sparsepic {

class StepSurvey {
 public:
  enum class Kind {
    idle,       // the strength is zero throughout
    broad,      // a few hundred samples in the middle of the step stand for all of it
    fine,       // it has a small spot, or changes within the step, so samples must follow the envelope
    unbounded,  // nothing can be said
  };

  StepSurvey(const Expression& strength, const MeshShape& mesh, double dt);

  Kind look_at(std::int64_t step);

  // Refines the envelope of the step that was last looked at, until more samples are cheaper than more cells.
  // Returns how many samples it needs. `per_strength` is the births for a strength of 1 everywhere.
  std::size_t tighten(double per_strength);
  const Envelope& envelope() const { return envelope_; }

  // A few of a run's steps, in which the strength may be at its greatest.
  std::vector<std::int64_t> telling_steps(std::int64_t steps);

 private:
  Segment span_of(std::int64_t step) const;
  bool is_broad(double time);
  bool is_abrupt(std::int64_t step);
  bool is_steep(const Envelope::Cell& cell, double middle);

  const MeshShape& mesh_;
  double dt_;
  Evaluator evaluate_;
  Envelope envelope_, trial_;  // the second is for questions on the way
  bool varies_in_space_;
  std::vector<Point> probes_;
  std::array<std::pair<std::int64_t, bool>, 4> abrupt_;  // the last answers, each with its step
};

}  // namespace sparsepic
