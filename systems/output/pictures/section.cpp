#include "systems/output/pictures/section.hpp"

#include <algorithm>
#include <cmath>

namespace sparsepic::pictures {

Section::Section(const Scene& scene, std::array<int, 2> section_axes, std::array<int, 2> pixels, int rim)
    : axes(section_axes), size(pixels), scene_(scene), surfaces_(size[0] * size[1], Solids::plasma) {
  const auto* surfaces = scene.find<Surfaces>();
  if (surfaces == nullptr) return;
  Solids solids(*surfaces, scene.mesh);
  const int directions = std::min(scene.mesh.dimension, 2);
  for (int direction = 0; direction < directions; ++direction) add_rim(solids, direction, rim);
  for (int direction = 0; direction < directions && solids.has_bodies(); ++direction)
    for (int across = 0; across < size[1 - direction]; ++across) add_bodies(solids, direction, across);
}

const Surface* Section::at(int x, int y) const {
  const int surface = surfaces_[std::clamp(y, 0, size[1] - 1) * size[0] + std::clamp(x, 0, size[0] - 1)];
  return surface == Solids::plasma ? nullptr : &scene_.find<Surfaces>()->all[surface];
}

bool Section::is_outline(int x, int y) const {
  const Surface* own = at(x, y);
  return own != nullptr && own->is_body() &&
         (at(x - 1, y) != own || at(x + 1, y) != own || at(x, y - 1) != own || at(x, y + 1) != own);
}

int& Section::pixel(int direction, int along, int across) {
  return surfaces_[direction == 0 ? across * size[0] + along : along * size[0] + across];
}

Place Section::place(int direction, double along, double across) const {
  Place fractions{0.5, 0.5, 0.5}, found{};
  fractions[axes[direction]] = along / size[direction];
  fractions[axes[1 - direction]] = across / size[1 - direction];
  for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
    found[axis] = scene_.mesh.place(axis, fractions[axis]);
  return found;
}

void Section::add_rim(Solids& solids, int direction, int rim) {
  if (!scene_.mesh.has_walls(axes[direction])) return;
  for (const bool is_high : {false, true})
    for (int across = 0; across < size[1 - direction]; ++across) {
      const int surface = solids.surface_on({axes[direction], is_high}, place(direction, 0, across + 0.5));
      for (int depth = 0; depth < rim; ++depth)
        pixel(direction, is_high ? size[direction] - 1 - depth : depth, across) = surface;
    }
}

void Section::add_bodies(Solids& solids, int direction, int across) {
  const int count = size[direction];
  const Place end = place(direction, count, across + 0.5);
  Place from = place(direction, 0, across + 0.5);
  int body = solids.body_at(from);
  for (double start = 0; start < count;) {
    const std::optional<Solids::Change> change = solids.first_change(from, end);
    const double stop = change ? std::lerp(start, count, change->after) : count;
    const int first = std::min(static_cast<int>(std::lround(start)), count - 1);
    for (int along = first; body != Solids::plasma && along < std::max<long>(std::lround(stop), first + 1);
         ++along)
      pixel(direction, along, across) = body;
    if (!change) return;
    const Place next = along_path(from, end, change->after);
    if (next == from) return;
    from = next;
    start = stop;
    body = change->body;
  }
}

}  // namespace sparsepic::pictures
