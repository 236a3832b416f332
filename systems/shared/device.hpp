// What a scene says of its device, for plug-ins. It is installed as <sparsepic/device.hpp>, apart from
// plugin.hpp, so that its names cannot clash with those of a plug-in that does not ask for them.
#pragma once

#include "systems/shared/gases/collisions.hpp"
#include "systems/shared/surfaces/impacts.hpp"
#include "systems/shared/surfaces/surfaces.hpp"
