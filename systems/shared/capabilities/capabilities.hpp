// The names by which a system declares what it works with. capabilities.cpp says whom each concerns.
#pragma once

namespace sparsepic::capability {

// Objects, patches of walls, floating conductors and circuits.
inline constexpr const char* surfaces = "surfaces";

}  // namespace sparsepic::capability
