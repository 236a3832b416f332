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

  // All of `bytes` is added, or none.
  void append(std::string_view bytes);
  // Network file systems may report a failed write only here.
  void close();

 private:
  std::filesystem::path path_;
  int descriptor_;
};

void append_to_file(const std::filesystem::path& path, std::string_view bytes);

// Adds to a file so that no kill can leave a part of `bytes`. It may keep a twin at the partial path, which
// can be removed at any time between calls.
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
