#pragma once

#include <optional>
#include <span>
#include <vector>

#include "systems/sources/birthplaces.hpp"
#include "systems/sources/body_surface.hpp"

namespace sparsepic {

// Where a source's particles start: in the volume, on a wall or a plane, or on a body.
class SourcePlaces {
 public:
  // Throws an InputError if the source's body has no open surface, or its strength is faulty.
  SourcePlaces(const Scene& scene, const SourceSpec& source);

  // For the step that starts at this time.
  std::span<const Birthplace> draw(double time, std::span<double> memory, Random& random);

  double busiest_step() const { return births_.busiest_step(); }
  std::optional<std::string> take_warning() { return births_.take_warning(); }

 private:
  bool varies_over_body() const;
  double weigh_body(double time);
  double measure();

  const Scene& scene_;
  const SourceSpec& source_;
  Evaluator flux_;
  std::optional<BodySurface> body_;
  Birthplaces births_;  // on a body, it only counts them
  std::vector<Birthplace> places_;
};

}  // namespace sparsepic
