#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Reads [output].
void read_output(const Options& root, Scene& scene);

void install_history(Setup& setup);
void install_snapshots(Setup& setup);
void install_profiles(Setup& setup);
void install_pictures(Setup& setup);

}  // namespace sparsepic
