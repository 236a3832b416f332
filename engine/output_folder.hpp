#pragma once

#include <filesystem>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace sparsepic {

// The folder of one run. It lists each file that it makes, so that a later run removes only those.
class OutputFolder {
 public:
  // Changes nothing. Throws an InputError if the folder is in use and `overwrite` is not set, or if a file
  // that is not ours matches one of `names`, where '*' stands for any text.
  OutputFolder(std::filesystem::path path, bool overwrite, const std::vector<std::string>& names);
  ~OutputFolder();

  // Makes the folder, takes it for this run alone, and removes the earlier run's files.
  void open();

  const std::filesystem::path& path() const { return path_; }
  // The file appears whole or not at all.
  void write(const std::string& name, std::string_view bytes);
  // All of `bytes` is added, or none.
  void append(const std::string& name, std::string_view bytes);

 private:
  std::set<std::string> listed_files() const;
  void claim(const std::string& name);

  std::filesystem::path path_;
  std::mutex mutex_;
  std::set<std::string> claimed_;
  int lock_ = -1;
};

}  // namespace sparsepic
