#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Reads [output].
void read_output(const Options& root, Scene& scene);

// Lets `check` draw the scene.
void offer_scene_drawing(const Options& root, Scene& scene);

void install_history(Setup& setup);
void install_snapshots(Setup& setup);
void install_profiles(Setup& setup);
void install_pictures(Setup& setup);

// Throws an InputError if a table's header would spell the names of two species alike, as it does a tab and a
// space.
void require_distinct_columns(const Scene& scene);

}  // namespace sparsepic
