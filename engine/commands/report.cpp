#include "engine/report/report.hpp"

#include <fmt/format.h>

#include "engine/api/errors.hpp"
#include "engine/commands/commands.hpp"
#include "engine/io/file.hpp"
#include "engine/io/output_folder.hpp"
#include "engine/text/messages.hpp"

namespace sparsepic {

void report_command(const std::string& folder) {
  const std::string name = "report.html", page = report_page(folder);
  const std::filesystem::path path = std::filesystem::path(folder) / name;
  std::error_code ignored;
  const bool exists = std::filesystem::exists(std::filesystem::symlink_status(path, ignored));
  if (exists && !file_begins_with(path, report_opening))
    throw InputError(fmt::format("{} is in the way, and sparsepic did not write it; move it", path.string()));

  // The folder's list must not change under a live run, nor be started in a copy that has none: a run would
  // take every other file there for the user's. A run knows an unlisted report by its opening.
  std::optional<OutputFolder> listed;
  try {
    listed.emplace(folder, true);
    if (listed->list("scene.toml").empty() || (exists && !listed->owns(path)))
      listed.reset();
    else
      listed->open_as_is();
  } catch (const InputError&) {
    listed.reset();
  }
  if (listed)
    listed->write(name, page);
  else
    replace_file(path, page);
  tell("Wrote {}\n", path.string());
}

}  // namespace sparsepic
