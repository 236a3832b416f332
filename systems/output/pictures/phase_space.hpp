#pragma once

#include "engine/api/task.hpp"
#include "systems/output/pictures/frame.hpp"

namespace sparsepic::pictures {

// The weight in each bin of x and vx, from the least vx to the greatest. Every rank must call it, in a task
// that reads the position, velocity and weight.
Frame phase_space_histogram(const Context& context, const SpeciesInfo& species);

// Shares the weights out among as many bins over a wider range of vx, and divides by the bins' size. The
// result is the distribution f, whose integral over vx is the density's mean over the other axes.
Frame distribution(const Frame& histogram, const Interval& velocities, const DomainGeometry& geometry);

}  // namespace sparsepic::pictures
