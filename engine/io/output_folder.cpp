#include "engine/io/output_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <sstream>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/file.hpp"

namespace sparsepic {
namespace {

namespace fs = std::filesystem;

// A line of the list is the step, 'a' or 'w' for appended or whole, and the name.
const std::string list_name = ".sparsepic-files";
const std::string lock_name = ".sparsepic-lock";

std::string list_line(const std::string& name, std::int64_t step, bool appended) {
  return fmt::format("{} {} {}\n", step, appended ? 'a' : 'w', name);
}

bool stays_inside(const fs::path& name) {
  return !name.empty() && name.is_relative() && std::find(name.begin(), name.end(), "..") == name.end();
}

struct Prefix {
  std::uint64_t lines = 0, bytes = 0;
};

Prefix whole_lines(const fs::path& path, std::uint64_t most) {
  Prefix prefix;
  std::ifstream file(path, std::ios::binary);
  for (std::string line; prefix.lines < most && std::getline(file, line) && !file.eof(); ++prefix.lines)
    prefix.bytes += line.size() + 1;
  return prefix;
}

}  // namespace

OutputFolder::OutputFolder(fs::path path, bool may_exist) : path_(std::move(path)) {
  std::error_code error;
  if (!fs::exists(path_, error)) return;
  if (!fs::is_directory(path_, error))
    throw InputError(
        fmt::format("the output folder {} is a file; choose another with --out", path_.string()));
  if (!may_exist && !fs::is_empty(path_, error))
    throw InputError(fmt::format(
        "the output folder {} exists; pass --resume to go on with its run, --overwrite to replace "
        "its results, or choose another with --out",
        path_.string()));
  lock(false);
  read_list();
}

OutputFolder::~OutputFolder() {
  if (lock_ >= 0) close(lock_);
}

void OutputFolder::lock(bool create) {
  if (lock_ >= 0) return;
  std::error_code error;
  if (create) fs::create_directories(path_, error);
  if (!error)
    lock_ =
        open((path_ / lock_name).c_str(), O_WRONLY | (create ? O_CREAT : 0) | O_NOFOLLOW | O_CLOEXEC, 0666);
  if (lock_ < 0 && !create) return;
  if (lock_ < 0)
    throw InputError(fmt::format("cannot write in the output folder {}: {}", path_.string(),
                                 error ? error.message() : std::strerror(errno)));
  // Some cluster file systems have no locks; a run there goes on without.
  const bool taken = flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  // While this run loaded, another may have come and gone.
  if (taken || (create && !had_list_ && fs::exists(path_ / list_name, error))) {
    close(std::exchange(lock_, -1));
    throw InputError(fmt::format("another run is writing to {}", path_.string()));
  }
}

void OutputFolder::read_list() {
  std::ifstream list(path_ / list_name);
  had_list_ = list.is_open();
  for (std::string line; std::getline(list, line) && !list.eof();) {
    std::istringstream words(line);
    std::int64_t step = 0;
    char kind = 0;
    std::string name;
    if (words >> step >> kind && std::getline(words.ignore(), name) && stays_inside(name))
      entries_[name] = {step, kind == 'a'};
  }
}

void OutputFolder::write_list() const {
  std::string text;
  for (const auto& [name, entry] : entries_) text += list_line(name, entry.step, entry.appended);
  replace_file(path_ / list_name, text);
}

std::vector<std::string> OutputFolder::present(const std::vector<std::string>& patterns) const {
  std::vector<std::string> names;
  std::error_code error;
  for (const fs::path pattern : patterns)
    for (const auto& entry : fs::directory_iterator(path_ / pattern.parent_path(), error)) {
      std::string name = (pattern.parent_path() / entry.path().filename()).string();
      if (fnmatch(pattern.c_str(), name.c_str(), FNM_PATHNAME | FNM_PERIOD) == 0)
        names.push_back(std::move(name));
    }
  return names;
}

void OutputFolder::require_free(const std::vector<std::string>& patterns) const {
  for (const std::string& name : present(patterns))
    if (!entries_.contains(name))
      throw InputError(fmt::format(
          "{} is in the way, and sparsepic did not write it; move it, or choose another folder with --out",
          (path_ / name).string()));
}

void OutputFolder::adopt_if_unlisted(const std::vector<std::string>& patterns) {
  if (entries_.empty())
    for (const std::string& name : present(patterns)) entries_[name] = {};
}

bool OutputFolder::owns(const fs::path& file) const {
  std::error_code error;
  return entries_.contains(fs::relative(file, path_, error).string());
}

void OutputFolder::erase_file(const std::string& name) const {
  for (const fs::path& file : {path_ / name, partial_path(path_ / name)})
    if (unlink(file.c_str()) != 0 && errno != ENOENT && errno != ENAMETOOLONG)
      throw RunError(fmt::format("cannot remove {}: {}", file.string(), std::strerror(errno)));
  if (fs::path(name).has_parent_path()) rmdir((path_ / name).parent_path().c_str());  // only if now empty
}

void OutputFolder::open_afresh(const std::vector<std::string>& first) {
  lock(true);
  for (const std::string& pattern : first)
    for (const std::string& name : list(pattern)) erase_file(name);
  for (const auto& [name, entry] : entries_) erase_file(name);
  entries_.clear();
  write_list();
}

std::vector<std::string> OutputFolder::open_rewound(const LineCounts& lines, std::int64_t last_step) {
  lock(true);
  std::vector<std::string> short_files;
  for (const auto& [name, count] : lines) {
    const Prefix kept = entries_.contains(name) ? whole_lines(path_ / name, count) : Prefix{};
    if (kept.lines < count) short_files.push_back(name);
    if (!entries_.contains(name)) continue;
    entries_[name] = {0, true};
    if (fs::exists(path_ / name)) fs::resize_file(path_ / name, kept.bytes);
  }
  std::erase_if(entries_, [&](const auto& item) {
    const auto& [name, entry] = item;
    const bool later = entry.step > last_step || (entry.appended && !lines.contains(name));
    if (later) erase_file(name);
    unlink(partial_path(path_ / name).c_str());
    return later;
  });
  write_list();
  return short_files;
}

LineCounts OutputFolder::sync() {
  std::set<fs::path> folders{path_};
  for (const std::string& name : std::exchange(unsynced_, {})) {
    sync_to_disk(path_ / name);
    folders.insert((path_ / name).parent_path());
  }
  sync_to_disk(path_ / list_name);
  for (const fs::path& folder : folders) sync_to_disk(folder);
  LineCounts lines;
  for (const auto& [name, entry] : entries_)
    if (entry.appended) lines[name] = whole_lines(path_ / name, UINT64_MAX).lines;
  return lines;
}

void OutputFolder::remove(const std::string& name) {
  const std::scoped_lock guard(mutex_);
  if (!entries_.contains(name)) return;
  erase_file(name);
  entries_.erase(name);
  write_list();
}

// A file is listed before it exists, so that no kill can leave one that looks like the user's.
void OutputFolder::claim(const std::string& name, bool appended) {
  const std::scoped_lock guard(mutex_);
  if (!stays_inside(name) || name.find('\n') != std::string::npos)
    throw RunError(fmt::format("'{}' is not a name inside the output folder", name));
  const fs::path file = path_ / name;
  const auto known = entries_.find(name);
  if (known == entries_.end() && fs::exists(fs::symlink_status(file)))
    throw RunError(fmt::format("{} is in the way, and sparsepic did not write it", file.string()));
  if (known == entries_.end() || (appended && !known->second.appended)) {
    append_to_file(path_ / list_name, list_line(name, step_, appended));
    entries_[name] = {step_, appended};
  }
  std::error_code error;
  if (unsynced_.insert(name).second || !appended) fs::create_directories(file.parent_path(), error);
  if (error) throw RunError(fmt::format("cannot make {}: {}", file.parent_path().string(), error.message()));
}

void OutputFolder::write(const std::string& name, std::string_view bytes) {
  claim(name, false);
  replace_file(path_ / name, bytes);
}

void OutputFolder::write_with(const std::string& name, const std::function<void(const fs::path&)>& fill) {
  claim(name, false);
  replace_file(path_ / name, fill);
}

void OutputFolder::append(const std::string& name, std::string_view lines) {
  claim(name, true);
  std::error_code error;
  if (fs::exists(path_ / name, error))
    append_whole(path_ / name, lines);
  else
    replace_file(path_ / name, lines);  // never visible while empty
}

std::vector<std::string> OutputFolder::list(const std::string& pattern) const {
  const std::scoped_lock guard(mutex_);
  std::vector<std::string> names = present({pattern});
  std::erase_if(names, [&](const std::string& name) { return !entries_.contains(name); });
  std::sort(names.begin(), names.end());
  return names;
}

std::optional<std::string> OutputFolder::read(const std::string& name) const {
  return stays_inside(name) ? read_file_bytes(path_ / name) : std::nullopt;
}

}  // namespace sparsepic
