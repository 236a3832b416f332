#include "engine/output_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "engine/errors.hpp"

namespace sparsepic {
namespace {

namespace fs = std::filesystem;

const std::string list_name = ".sparsepic-files";
const std::string partial_suffix = ".sparsepic-partial";

void append_to(const fs::path& path, std::string_view bytes) {
  const int file = ::open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0666);
  int error = file < 0 ? errno : 0;
  for (std::size_t done = 0; error == 0 && done < bytes.size();) {
    const ssize_t written = ::write(file, bytes.data() + done, bytes.size() - done);
    if (written >= 0) {
      done += written;
    } else if (errno != EINTR) {
      error = errno;
      std::ignore = ftruncate(file, lseek(file, 0, SEEK_END) - static_cast<off_t>(done));
    }
  }
  if (file >= 0 && close(file) != 0 && error == 0) error = errno;
  if (error != 0) throw RunError(fmt::format("cannot write {}: {}", path.string(), std::strerror(error)));
}

bool stays_inside(const fs::path& name) {
  return !name.empty() && name.is_relative() && std::find(name.begin(), name.end(), "..") == name.end();
}

}  // namespace

OutputFolder::OutputFolder(fs::path path, bool overwrite, const std::vector<std::string>& names)
    : path_(std::move(path)) {
  std::error_code error;
  if (!fs::exists(path_, error)) return;
  if (!fs::is_directory(path_, error))
    throw InputError(
        fmt::format("the output folder {} is a file; choose another with --out", path_.string()));
  if (!overwrite && !fs::is_empty(path_, error))
    throw InputError(fmt::format(
        "the output folder {} exists; pass --overwrite to replace its results, or choose another with --out",
        path_.string()));

  const std::set<std::string> ours = listed_files();
  for (const fs::path pattern : names)
    for (const auto& entry : fs::directory_iterator(path_ / pattern.parent_path(), error)) {
      const std::string name = (pattern.parent_path() / entry.path().filename()).string();
      if (fnmatch(pattern.c_str(), name.c_str(), 0) == 0 && !ours.contains(name))
        throw InputError(
            fmt::format("{} is in the way, and sparsepic did not write it; move it, or choose "
                        "another folder with --out",
                        entry.path().string()));
    }
}

OutputFolder::~OutputFolder() {
  if (lock_ >= 0) close(lock_);
}

std::set<std::string> OutputFolder::listed_files() const {
  std::set<std::string> names;
  std::ifstream list(path_ / list_name);
  for (std::string name; std::getline(list, name);)
    if (stays_inside(name)) names.insert(name);
  return names;
}

void OutputFolder::open() {
  std::error_code error;
  fs::create_directories(path_, error);
  if (!error) lock_ = ::open((path_ / list_name).c_str(), O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
  if (lock_ < 0)
    throw InputError(fmt::format("cannot write in the output folder {}: {}", path_.string(),
                                 error ? error.message() : std::strerror(errno)));
  // Some cluster file systems have no locks; a run there goes on without.
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw InputError(fmt::format("another run is writing to {}", path_.string()));

  for (const fs::path name : listed_files()) {
    for (const fs::path& file : {path_ / name, fs::path(path_ / name) += partial_suffix})
      if (unlink(file.c_str()) != 0 && errno != ENOENT)
        throw RunError(fmt::format("cannot remove {}: {}", file.string(), std::strerror(errno)));
    if (name.has_parent_path()) rmdir((path_ / name.parent_path()).c_str());  // only if now empty
  }
  fs::resize_file(path_ / list_name, 0);
}

void OutputFolder::claim(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  if (claimed_.contains(name)) return;
  if (!stays_inside(name) || name.find('\n') != std::string::npos)
    throw RunError(fmt::format("'{}' is not a name inside the output folder", name));
  const fs::path file = path_ / name;
  if (fs::exists(fs::symlink_status(file)))
    throw RunError(fmt::format("{} is in the way, and sparsepic did not write it", file.string()));
  fs::create_directories(file.parent_path());
  append_to(path_ / list_name, name + "\n");
  claimed_.insert(name);
}

void OutputFolder::write(const std::string& name, std::string_view bytes) {
  claim(name);
  const fs::path partial = path_ / (name + partial_suffix);
  try {
    append_to(partial, bytes);
  } catch (const RunError&) {
    unlink(partial.c_str());
    throw;
  }
  fs::rename(partial, path_ / name);
}

void OutputFolder::append(const std::string& name, std::string_view bytes) {
  claim(name);
  append_to(path_ / name, bytes);
}

}  // namespace sparsepic
