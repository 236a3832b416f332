#pragma once

#include <string>
#include <vector>

#include "engine/api/scene.hpp"

namespace sparsepic {

struct TextDrawing {
  struct Key {
    char symbol;
    std::string name, meaning;  // the name is the user's own text
  };
  std::vector<std::string> lines;  // none if there is nothing worth drawing
  std::vector<Key> legend;
};

// A scene holds this, and with it `check` shows its geometry.
struct SceneDrawing {
  TextDrawing (*text)(const Scene&);
  std::string (*png)(const Scene&);
};

}  // namespace sparsepic
