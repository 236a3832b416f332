// Whole files. Writing either succeeds or throws a RunError that names the file and the cause.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace sparsepic {

// A file to add to; it is made if need be.
class File {
 public:
  explicit File(std::filesystem::path path);
  File(const File&) = delete;
  ~File();

  // All of `bytes` is added, or none. With `sheltered`, that holds even if this process is killed.
  void append(std::string_view bytes, bool sheltered = false);
  // Network file systems may report a failed write only here.
  void close();

 private:
  std::filesystem::path path_;
  int descriptor_;
};

void append_to_file(const std::filesystem::path& path, std::string_view bytes);

// Adds to a file in place, so that `tail -f` follows it, and so that a kill leaves no part of `bytes`.
void append_whole(const std::filesystem::path& path, std::string_view bytes);

// Where a file lies, hidden, until it is whole.
std::filesystem::path partial_path(const std::filesystem::path& path);

// Has `fill` make the file at its partial path, then renames it. A failure leaves any older file as it was.
void replace_file(const std::filesystem::path& path,
                  const std::function<void(const std::filesystem::path&)>& fill);
void replace_file(const std::filesystem::path& path, std::string_view bytes);

// Waits until a file or a folder's entries are on the disk.
void sync_to_disk(const std::filesystem::path& path);

bool file_begins_with(const std::filesystem::path& path, std::string_view opening);

// Nothing if it cannot be opened.
std::optional<std::string> read_file_bytes(const std::filesystem::path& path);

}  // namespace sparsepic
