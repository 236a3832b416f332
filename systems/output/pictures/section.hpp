// A section through the middle of the domain, as the surface that each pixel shows. Nothing that the section
// cuts is lost: a body that is thinner than a pixel takes a whole one.
#pragma once

#include <array>
#include <vector>

#include "engine/api/scene.hpp"
#include "systems/shared/surfaces/solids.hpp"

namespace sparsepic::pictures {

class Section {
 public:
  // Walls and patches have no thickness, so they are bands of `rim` pixels along the edges.
  Section(const Scene& scene, std::array<int, 2> section_axes, std::array<int, 2> pixels, int rim);

  // With y upwards. Beyond the edges, it is what lies at them. Null in the plasma.
  const Surface* at(int x, int y) const;
  // Whether a pixel shows an object, and one beside it something else.
  bool is_outline(int x, int y) const;

  const std::array<int, 2> axes, size;

 private:
  // Along one of the section's two directions, and across it.
  int& pixel(int direction, int along, int across);
  Place place(int direction, double along, double across) const;
  void add_rim(Solids& solids, int direction, int rim);
  void add_bodies(Solids& solids, int direction, int across);

  const Scene& scene_;
  std::vector<int> surfaces_;
};

}  // namespace sparsepic::pictures
