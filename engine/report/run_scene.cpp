#include "engine/report/run_scene.hpp"

#include <algorithm>

#include "engine/api/errors.hpp"
#include "engine/io/text_file.hpp"
#include "engine/scene/toml_input.hpp"

namespace sparsepic::pages {
namespace {

// Empty if it is absent.
Setting setting_in(Setting table, const char* key) {
  const Setting* found = table.find(key);
  return found != nullptr ? *found : Setting();
}

bool conserves_energy(const Setting& wall) {
  const Setting potential = setting_in(wall, "potential");
  return setting_in(wall, "particles").text == "reflect" && potential.text.empty() && potential.real == 0;
}

}  // namespace

RunScene read_run_scene(const std::filesystem::path& folder) {
  RunScene scene;
  try {
    scene.text = read_text(folder / "scene.toml", 10'000'000);
    const Setting root = parse_settings(scene.text, "scene.toml");
    for (const Setting& one : setting_in(root, "species").items) scene.species.push_back(one.key);
    scene.units = {setting_in(setting_in(root, "units"), "system").text == "si",
                   static_cast<int>(setting_in(setting_in(root, "domain"), "length").items.size())};
    scene.averaged_steps = setting_in(setting_in(root, "output"), "average").integer;
    scene.is_open = !setting_in(root, "sources").items.empty() ||
                    !setting_in(root, "collisions").items.empty() ||
                    !std::ranges::all_of(setting_in(root, "walls").items, conserves_energy);
  } catch (const InputError& error) {
    scene.fault = error.what();
  }
  scene.tables = read_descriptions(folder, scene.species, scene.fault);
  return scene;
}

}  // namespace sparsepic::pages
