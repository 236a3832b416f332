#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace sparsepic {

// A file, group or dataset of HDF5, for one thread at a time. Every failure is a RunError that names the
// file. An empty node ignores writes, so that ranks without a file can take the same path as the one with it.
class Hdf5 {
 public:
  Hdf5() = default;
  Hdf5(Hdf5&& other) noexcept;
  ~Hdf5();
  explicit operator bool() const { return id_ >= 0; }

  static bool is_hdf5(const std::filesystem::path& path);
  static Hdf5 open(const std::filesystem::path& path);
  // `shown` names it in messages.
  static Hdf5 create(const std::filesystem::path& path, const std::string& shown);
  static Hdf5 open_to_extend(const std::filesystem::path& path, const std::string& shown);
  // For a file whose other nodes are gone. Unlike the destructor, it reports a failed write.
  void close();

  Hdf5 add_group(const std::string& name) const;
  // Makes `name` stand for the node `target` of `file`, a path from this file's folder.
  void add_link(const std::string& name, const std::string& target, const std::string& file) const;
  // Gives the node `target` of this file a second name.
  void add_alias(const std::string& name, const std::string& target) const;
  // Of double or std::uint64_t.
  template <class T>
  Hdf5 add_dataset(const std::string& name, const std::vector<std::uint64_t>& shape) const;
  // Whole slices along the slowest axis, from `first` on.
  template <class T>
  void write(std::uint64_t first, std::span<const T> values) const;

  void set(const char* attribute, double value) const;
  void set(const char* attribute, std::uint32_t value) const;
  void set(const char* attribute, const std::string& text) const;
  void set(const char* attribute, const std::vector<double>& values) const;
  void set(const char* attribute, const std::vector<std::uint64_t>& values) const;
  void set(const char* attribute, const std::vector<std::string>& texts) const;

  bool has(const std::string& name) const;
  // Empty if any part of the path is absent.
  Hdf5 find(const std::string& path) const;
  Hdf5 operator[](const std::string& name) const;
  std::vector<std::string> names() const;
  bool is_dataset() const;
  bool has_attribute(const char* attribute) const;
  // An attribute of one value.
  double number(const char* attribute) const;
  std::string text(const char* attribute) const;
  std::vector<double> numbers(const char* attribute) const;
  // Of a dataset with one axis.
  std::uint64_t length() const;
  std::vector<double> read(std::uint64_t first, std::uint64_t count) const;

 private:
  Hdf5(std::int64_t id, std::string action) : id_(id), action_(std::move(action)) {}

  // Takes over a new handle of any kind.
  Hdf5 own(std::int64_t id) const { return {checked(id), action_}; }
  std::int64_t checked(std::int64_t result) const;
  Hdf5 write_access() const;
  Hdf5 space(const std::vector<std::uint64_t>& shape) const;
  Hdf5 untimed(std::int64_t property_class) const;
  Hdf5 text_type(std::size_t length) const;
  Hdf5 single_attribute(const char* attribute) const;
  void set_raw(const char* attribute, std::int64_t type, const std::vector<std::uint64_t>& shape,
               const void* values) const;

  std::int64_t id_ = -1;
  std::string action_;  // as "write data.h5"
};

}  // namespace sparsepic
