#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "systems/shared/sampling/density_map.hpp"
#include "systems/sources/read_sources.hpp"
#include "systems/sources/step_survey.hpp"

namespace sparsepic {

// Throws a RunError if it is negative or not finite there.
double checked_strength(const Expression& strength, Evaluator& evaluate, const Point& point,
                        const DomainGeometry& geometry);

// Turns a source's strength into the places of one step's births.
class Birthplaces {
 public:
  // What must last from step to step, by its place in a state.
  enum Memory { remainder, births_so_far, peak_demand, memory_size };

  // Throws an InputError where it finds the strength negative or not finite.
  // The strength is per unit of `size`, which is a volume or an area.
  Birthplaces(const Scene& scene, const SourceSpec& source, Expression strength, double size);

  // For the steps from now on.
  void resize(double size) { per_strength_ = size * scene_.dt / weight_; }

  // For the step that starts at this time. On a wall, the coordinate across it is to be ignored.
  std::span<const UnitPoint> draw(double time, std::span<double> memory, Random& random);

  // Macro-particles per step, at most, as far as a survey shows.
  double busiest_step() const { return busiest_step_; }

  // Why the births may not follow the strength, with its key. Only the first such warning is given, and once.
  std::optional<std::string> take_warning() { return std::exchange(warning_, std::nullopt); }

 private:
  void warn(const std::string& message);
  double strength_at(const UnitPoint& at, double time);
  std::size_t take_whole(double expected, std::span<double> memory) const;
  void survey_in_time();
  void draw_changing(double time, std::span<double> memory, Random& random);
  void draw_steady(double mean, std::span<double> memory);
  void draw_from_lattice(double time, std::span<double> memory, Random& random);
  double propose_under_envelope(Random& random);
  void choose_candidates(double expected, std::span<double> memory, Random& random);

  const Scene& scene_;
  const Expression strength_;
  Evaluator evaluate_;
  std::vector<int> axes_;  // that the strength depends on
  double weight_;
  double per_strength_ = 0;  // macro-particles per step, for a strength of 1 everywhere
  double mean_strength_ = 0, busiest_step_ = 0;
  Uniforms uniforms_;
  std::optional<DensityMap> map_;    // of a steady strength
  std::optional<StepSurvey> steps_;  // of one that changes
  Profile profile_;
  std::vector<UnitPoint> candidates_, places_;
  std::vector<double> running_;  // the sum of the candidates' weights, up to each
  std::optional<std::string> warning_;
  bool has_warned_ = false;
};

}  // namespace sparsepic
