// Where a particle's straight path first meets a surface.
//
// A push has already taken the particle to the end of its path, which may lie beyond a wall or within a body.
// So the path is followed back from there, and times are counted back from the end.
#pragma once

#include <optional>

#include "systems/shared/surfaces/frame.hpp"
#include "systems/shared/surfaces/solids.hpp"

namespace sparsepic {

// The last straight leg of a path. Places are in finest cells, and are not wrapped.
struct Flight {
  Place start, end;
  Direction velocity;
  double duration;
};

struct Contact {
  int surface;
  Place position;  // outside every body, unless it is stranded
  Direction normal;
  double time_left;
  bool is_stranded = false;  // it has no way in from the plasma, as when it was born inside
};

// One for each thread.
class ContactFinder {
 public:
  ContactFinder(const Surfaces& surfaces, const MeshShape& mesh);

  std::optional<Contact> first_contact(const Flight& flight);
  // Round the periodic axes, and onto the walls.
  Place confined(Place position) const;

 private:
  std::optional<Contact> wall_contact(const Flight& flight);
  std::optional<Contact> body_contact(const Flight& flight, const Place& end, double time_at_end);
  std::optional<Contact> contact_along(Place from, const Place& to, const Direction& velocity);
  Place coordinates(const Place& position) const;
  int body_at(const Place& position) { return solids_.body_at(coordinates(confined(position))); }

  DomainGeometry geometry_;
  Solids solids_;
  bool has_patches_;
  std::array<int, wall_count> wall_surfaces_{};  // by side
};

}  // namespace sparsepic
