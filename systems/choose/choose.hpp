#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// In both, `every` is the steps between looks, or 0 for as many as their cost allows.
void install_auto_grids(Setup& setup, const Access& access, std::int64_t every, double thrift);
void install_advice(Setup& setup, const Access& access, std::int64_t every);

}  // namespace sparsepic
