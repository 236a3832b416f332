#include "engine/commands/load_plugin.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>
#include <set>

#include "engine/plugin.hpp"

namespace sparsepic {
namespace {

void* open_plugin(const std::filesystem::path& file) {
  if (!is_regular_file(file)) throw InputError("there is no such file");
  if (file.extension() == ".cpp" || file.extension() == ".cc")
    throw InputError("this is the source; build it with sparsepic_add_plugin, and pass the .so file");

  // A bare name would be looked for among the system's libraries.
  const std::string path = absolute(file).string();
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  const std::string failure = library == nullptr ? dlerror() : "";
  // One for another version may call functions that are not here; its version is the better explanation.
  if (library == nullptr) library = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  if (library == nullptr)
    throw InputError(failure + "; if it is a plug-in, rebuild it against this sparsepic");

  const auto version = reinterpret_cast<int (*)()>(dlsym(library, "sparsepic_interface_version"));
  if (version != nullptr && version() != interface_version)
    throw InputError(
        fmt::format("it was built for interface version {}, but this sparsepic has version {}; "
                    "rebuild it against this one",
                    version(), interface_version));
  if (version == nullptr || dlsym(library, "sparsepic_register") == nullptr)
    throw InputError("it has no SPARSEPIC_PLUGIN function, so it is not a plug-in");
  if (!failure.empty()) throw InputError(failure);
  return library;
}

}  // namespace

void load_plugins(const std::vector<std::string>& files, Registry& registry) {
  std::set<void*> loaded;
  for (const std::string& file : files) {
    try {
      void* library = open_plugin(file);
      if (loaded.insert(library).second)
        reinterpret_cast<void (*)(Registry&)>(dlsym(library, "sparsepic_register"))(registry);
    } catch (const std::exception& error) {
      throw InputError(fmt::format("--plugin {}: {}", file, error.what()));
    }
  }
}

}  // namespace sparsepic
