#include "engine/io/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <fstream>
#include <sstream>
#include <tuple>
#include <utility>

#include "engine/api/errors.hpp"

namespace sparsepic {
namespace {

constexpr std::string_view partial_ending = ".partial";

[[noreturn]] void refuse_write(std::filesystem::path path, int error) {
  if (path.extension() == partial_ending) path.replace_filename(path.stem().string().substr(1));
  throw RunError(fmt::format("cannot write {}: {}", path.string(), std::strerror(error)));
}

// Returns how much it wrote. The child shares this process's memory, and this thread waits until it has gone.
[[gnu::noinline]] std::size_t write_in_child(int descriptor, std::string_view bytes) {
  volatile ssize_t written = 0;
  const pid_t child = vfork();
  if (child == 0) {
    setsid();  // out of reach of a kill of the process group
    written = write(descriptor, bytes.data(), bytes.size());
    _exit(0);
  }
  if (child > 0) waitpid(child, nullptr, 0);
  return written > 0 ? written : 0;
}

}  // namespace

File::File(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) refuse_write(path_, errno);
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void File::append(std::string_view bytes, bool sheltered) {
  for (std::size_t done = sheltered ? write_in_child(descriptor_, bytes) : 0; done < bytes.size();) {
    const ssize_t written = write(descriptor_, bytes.data() + done, bytes.size() - done);
    if (written >= 0) {
      done += written;
    } else if (const int error = errno; error != EINTR) {
      std::ignore = ftruncate(descriptor_, lseek(descriptor_, 0, SEEK_END) - static_cast<off_t>(done));
      refuse_write(path_, error);
    }
  }
}

void File::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0) refuse_write(path_, errno);
}

void append_to_file(const std::filesystem::path& path, std::string_view bytes) {
  File file(path);
  file.append(bytes);
  file.close();
}

// The kernel lets a kill cut a write between pages. So a write that would cross a page is left to a process
// of its own, which a kill of this one does not reach.
void append_whole(const std::filesystem::path& path, std::string_view bytes) {
  constexpr std::size_t page = 4096;
  File file(path);
  file.append(bytes, file_size(path) % page + bytes.size() > page);
  file.close();
}

std::filesystem::path partial_path(const std::filesystem::path& path) {
  return path.parent_path() / fmt::format(".{}{}", path.filename().string(), partial_ending);
}

void replace_file(const std::filesystem::path& path,
                  const std::function<void(const std::filesystem::path&)>& fill) {
  const std::filesystem::path partial = partial_path(path);
  unlink(partial.c_str());
  try {
    fill(partial);
    // Otherwise a power cut could leave neither the old bytes nor the new.
    if (access(path.c_str(), F_OK) == 0) sync_to_disk(partial);
    if (rename(partial.c_str(), path.c_str()) != 0) refuse_write(path, errno);
  } catch (...) {
    unlink(partial.c_str());
    throw;
  }
}

void replace_file(const std::filesystem::path& path, std::string_view bytes) {
  replace_file(path, [&](const std::filesystem::path& partial) { append_to_file(partial, bytes); });
}

void sync_to_disk(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;  // the user may have moved it away
  const int error = fsync(descriptor) != 0 ? errno : 0;
  close(descriptor);
  if (error != 0 && error != EINVAL) refuse_write(path, error);  // EINVAL: this file system cannot sync
}

bool file_begins_with(const std::filesystem::path& path, std::string_view opening) {
  std::error_code error;
  if (!is_regular_file(path, error)) return false;  // a pipe can be read only once
  std::string start(opening.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == opening;
}

std::optional<std::string> read_file_bytes(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) return std::nullopt;
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return std::move(bytes).str();
}

}  // namespace sparsepic
