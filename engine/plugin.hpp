// The one header of a plug-in, installed as <sparsepic/plugin.hpp>.
#pragma once

#include "engine/api/errors.hpp"
#include "engine/api/parallel.hpp"
#include "engine/api/registry.hpp"
#include "engine/mesh/level_set.hpp"

namespace sparsepic {

// Goes up with any change to these headers that a compiled plug-in would notice.
constexpr int interface_version = 4;

}  // namespace sparsepic

// Opens the function that adds a plug-in's systems: SPARSEPIC_PLUGIN(registry) { registry.add({...}); }
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a parameter's name
#define SPARSEPIC_PLUGIN(registry)                                              \
  extern "C" [[gnu::visibility("default")]] int sparsepic_interface_version() { \
    return ::sparsepic::interface_version;                                      \
  }                                                                             \
  extern "C" [[gnu::visibility("default")]] void sparsepic_register(::sparsepic::Registry& registry)
// NOLINTEND(bugprone-macro-parentheses)
