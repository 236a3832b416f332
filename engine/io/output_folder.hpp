#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <set>

#include "engine/api/output.hpp"

namespace sparsepic {

// By name, how many lines each appended file has.
using LineCounts = std::map<std::string, std::uint64_t>;

// The folder of one run. It lists each file that it makes, so that a later run removes only those.
class OutputFolder : public Output {
 public:
  // Changes nothing. Throws an InputError if another run has the folder, or it holds anything and `may_exist`
  // is not set.
  OutputFolder(std::filesystem::path path, bool may_exist);
  ~OutputFolder() override;

  // Throws an InputError if a file that is not ours matches one of the patterns.
  void require_free(const std::vector<std::string>& patterns) const;
  // For a folder that was copied without its hidden list: takes the matching files to be ours.
  void adopt_if_unlisted(const std::vector<std::string>& patterns);
  void adopt(const std::string& name) { entries_.try_emplace(name); }
  bool owns(const std::filesystem::path& file) const;

  // Each of these makes the folder, and takes it for this run alone.
  void open_as_is() { lock(true); }
  // Removes the earlier run's files, beginning with those that match `first`, in that order.
  void open_afresh(const std::vector<std::string>& first = {});
  // Cuts appended files back to `lines`, and returns those that have too few. Whole files stay until they are
  // written again, unless they were made after `last_step`.
  std::vector<std::string> open_rewound(const LineCounts& lines, std::int64_t last_step);

  const std::filesystem::path& path() const { return path_; }
  // New files are listed as made at this step.
  void set_step(std::int64_t step) { step_ = step; }
  // Waits until all that was written is on the disk.
  LineCounts sync();
  void remove(const std::string& name);

  bool keeps_files() const override { return true; }
  void write(const std::string& name, std::string_view bytes) override;
  void write_with(const std::string& name,
                  const std::function<void(const std::filesystem::path&)>& fill) override;
  void append(const std::string& name, std::string_view lines) override;
  std::vector<std::string> list(const std::string& pattern) const override;
  std::optional<std::string> read(const std::string& name) const override;

 private:
  struct Entry {
    std::int64_t step = 0;
    bool appended = false;
  };

  std::vector<std::string> present(const std::vector<std::string>& patterns) const;
  void lock(bool create);
  void read_list();
  void write_list() const;
  void claim(const std::string& name, bool appended);
  void erase_file(const std::string& name) const;

  std::filesystem::path path_;
  mutable std::mutex mutex_;
  std::map<std::string, Entry> entries_;
  std::set<std::string> unsynced_;
  std::int64_t step_ = 0;
  bool had_list_ = false;
  int lock_ = -1;
};

}  // namespace sparsepic
