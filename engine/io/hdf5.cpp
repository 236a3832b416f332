#include "engine/io/hdf5.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>

#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/file.hpp"

namespace sparsepic {
namespace {

// The library's own clean-up at exit crashes on a file that a full disk kept it from closing. Its error
// printing is set for each thread.
void prepare_hdf5() {
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

// The innermost error, cut down to the system's own words if it quotes them.
std::string hdf5_cause() {
  std::string cause;
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  constexpr std::string_view opening = "error message = '";
  if (const std::size_t at = cause.find(opening); at != std::string::npos) {
    cause.erase(0, at + opening.size());
    cause = cause.substr(0, cause.find('\''));
  }
  return cause;
}

template <class T>
hid_t native_type() {
  return std::is_same_v<T, double> ? H5T_NATIVE_DOUBLE : H5T_NATIVE_UINT64;
}

}  // namespace

Hdf5::Hdf5(Hdf5&& other) noexcept : id_(std::exchange(other.id_, -1)), action_(std::move(other.action_)) {}

Hdf5::~Hdf5() {
  if (id_ >= 0) H5Idec_ref(id_);
}

std::int64_t Hdf5::checked(std::int64_t result) const {
  if (result < 0) throw RunError(fmt::format("cannot {}: {}", action_, hdf5_cause()));
  return result;
}

bool Hdf5::is_hdf5(const std::filesystem::path& path) { return file_begins_with(path, "\x89HDF"); }

// Nobody else has the file open for writing, and cluster file systems often have no locks.
Hdf5 Hdf5::open(const std::filesystem::path& path) {
  prepare_hdf5();
  const Hdf5 none(-1, "read " + path.string());
  const Hdf5 access = none.own(H5Pcreate(H5P_FILE_ACCESS));
  none.checked(H5Pset_file_locking(access.id_, false, true));
  return none.own(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id_));
}

Hdf5 Hdf5::write_access() const {
  prepare_hdf5();
  Hdf5 access = own(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_file_locking(access.id_, false, true));
  // HDF5 2 would choose a later format than earlier versions do.
  checked(H5Pset_libver_bounds(access.id_, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST));
  // Unbuffered, a failed write is reported by the call that made it.
  checked(H5Pset_sieve_buf_size(access.id_, 0));
  return access;
}

Hdf5 Hdf5::create(const std::filesystem::path& path, const std::string& shown) {
  const Hdf5 none(-1, "write " + shown);
  const Hdf5 access = none.write_access();
  return none.own(H5Fcreate(path.c_str(), H5F_ACC_EXCL, none.untimed(H5P_FILE_CREATE).id_, access.id_));
}

Hdf5 Hdf5::open_to_extend(const std::filesystem::path& path, const std::string& shown) {
  const Hdf5 none(-1, "write " + shown);
  return none.own(H5Fopen(path.c_str(), H5F_ACC_RDWR, none.write_access().id_));
}

void Hdf5::close() {
  if (*this) checked(H5Fclose(std::exchange(id_, -1)));
}

Hdf5 Hdf5::space(const std::vector<std::uint64_t>& shape) const {
  const std::vector<hsize_t> sizes(shape.begin(), shape.end());
  return own(H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr));
}

// Time stamps would make equal data differ.
Hdf5 Hdf5::untimed(std::int64_t property_class) const {
  Hdf5 properties = own(H5Pcreate(property_class));
  checked(H5Pset_obj_track_times(properties.id_, false));
  return properties;
}

Hdf5 Hdf5::text_type(std::size_t length) const {
  Hdf5 type = own(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type.id_, std::max<std::size_t>(length, 1)));
  checked(H5Tset_strpad(type.id_, H5T_STR_NULLPAD));
  return type;
}

Hdf5 Hdf5::add_group(const std::string& name) const {
  if (!*this) return {};
  return own(H5Gcreate2(id_, name.c_str(), H5P_DEFAULT, untimed(H5P_GROUP_CREATE).id_, H5P_DEFAULT));
}

void Hdf5::add_link(const std::string& name, const std::string& target, const std::string& file) const {
  if (*this)
    checked(H5Lcreate_external(file.c_str(), target.c_str(), id_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
}

void Hdf5::add_alias(const std::string& name, const std::string& target) const {
  if (*this) checked(H5Lcreate_hard(id_, target.c_str(), id_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
}

template <class T>
Hdf5 Hdf5::add_dataset(const std::string& name, const std::vector<std::uint64_t>& shape) const {
  if (!*this) return {};
  return own(H5Dcreate2(id_, name.c_str(), native_type<T>(), space(shape).id_, H5P_DEFAULT,
                        untimed(H5P_DATASET_CREATE).id_, H5P_DEFAULT));
}

template <class T>
void Hdf5::write(std::uint64_t first, std::span<const T> values) const {
  if (!*this || values.empty()) return;
  const Hdf5 target = own(H5Dget_space(id_));
  hsize_t start[3]{first}, count[3]{1, 1, 1};
  const auto axes = checked(H5Sget_simple_extent_dims(target.id_, count, nullptr));
  count[0] = values.size() / (count[1] * count[2]);
  checked(H5Sselect_hyperslab(target.id_, H5S_SELECT_SET, start, nullptr, count, nullptr));
  checked(H5Dwrite(id_, native_type<T>(), space({count, count + axes}).id_, target.id_, H5P_DEFAULT,
                   values.data()));
}

template Hdf5 Hdf5::add_dataset<double>(const std::string&, const std::vector<std::uint64_t>&) const;
template Hdf5 Hdf5::add_dataset<std::uint64_t>(const std::string&, const std::vector<std::uint64_t>&) const;
template void Hdf5::write(std::uint64_t, std::span<const double>) const;
template void Hdf5::write(std::uint64_t, std::span<const std::uint64_t>) const;

void Hdf5::set_raw(const char* attribute, std::int64_t type, const std::vector<std::uint64_t>& shape,
                   const void* values) const {
  const Hdf5 made = own(H5Acreate2(id_, attribute, type, space(shape).id_, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(made.id_, type, values));
}

void Hdf5::set(const char* attribute, double value) const {
  if (*this) set_raw(attribute, H5T_NATIVE_DOUBLE, {}, &value);
}

void Hdf5::set(const char* attribute, std::uint32_t value) const {
  if (*this) set_raw(attribute, H5T_NATIVE_UINT32, {}, &value);
}

void Hdf5::set(const char* attribute, const std::string& text) const {
  if (*this) set_raw(attribute, text_type(text.size()).id_, {}, text.c_str());
}

void Hdf5::set(const char* attribute, const std::vector<double>& values) const {
  if (*this) set_raw(attribute, H5T_NATIVE_DOUBLE, {values.size()}, values.data());
}

void Hdf5::set(const char* attribute, const std::vector<std::uint64_t>& values) const {
  if (*this) set_raw(attribute, H5T_NATIVE_UINT64, {values.size()}, values.data());
}

void Hdf5::set(const char* attribute, const std::vector<std::string>& texts) const {
  std::size_t length = 1;
  for (const std::string& text : texts) length = std::max(length, text.size());
  std::string packed;
  for (const std::string& text : texts) packed.append(text).append(length - text.size(), '\0');
  if (*this) set_raw(attribute, text_type(length).id_, {texts.size()}, packed.data());
}

bool Hdf5::has(const std::string& name) const {
  return checked(H5Lexists(id_, name.c_str(), H5P_DEFAULT)) > 0;
}
bool Hdf5::is_dataset() const { return H5Iget_type(id_) == H5I_DATASET; }
bool Hdf5::has_attribute(const char* attribute) const { return checked(H5Aexists(id_, attribute)) > 0; }
Hdf5 Hdf5::operator[](const std::string& name) const { return own(H5Oopen(id_, name.c_str(), H5P_DEFAULT)); }

Hdf5 Hdf5::find(const std::string& path) const {
  std::string walked = ".";
  for (const std::filesystem::path& segment : std::filesystem::path(path).relative_path()) {
    if (segment.empty() || segment == ".") continue;
    walked.append("/").append(segment.string());
    if (!has(walked)) return {};
  }
  return (*this)[walked];
}

std::vector<std::string> Hdf5::names() const {
  std::vector<std::string> found;
  const auto add = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  checked(H5Literate(id_, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &found));
  return found;
}

Hdf5 Hdf5::single_attribute(const char* attribute) const {
  Hdf5 opened = own(H5Aopen(id_, attribute, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(own(H5Aget_space(opened.id_)).id_) != 1)
    throw RunError(fmt::format("cannot {}: the attribute '{}' is not one value", action_, attribute));
  return opened;
}

double Hdf5::number(const char* attribute) const {
  double value = 0;
  checked(H5Aread(single_attribute(attribute).id_, H5T_NATIVE_DOUBLE, &value));
  return value;
}

std::vector<double> Hdf5::numbers(const char* attribute) const {
  const Hdf5 opened = own(H5Aopen(id_, attribute, H5P_DEFAULT));
  std::vector<double> values(checked(H5Sget_simple_extent_npoints(own(H5Aget_space(opened.id_)).id_)));
  if (!values.empty()) checked(H5Aread(opened.id_, H5T_NATIVE_DOUBLE, values.data()));
  return values;
}

std::string Hdf5::text(const char* attribute) const {
  const Hdf5 opened = single_attribute(attribute);
  const Hdf5 stored = own(H5Aget_type(opened.id_));
  if (H5Tget_class(stored.id_) != H5T_STRING) return "";
  if (H5Tis_variable_str(stored.id_) > 0) {
    char* held = nullptr;
    checked(H5Aread(opened.id_, stored.id_, static_cast<void*>(&held)));
    std::string copy = held == nullptr ? "" : held;
    H5free_memory(held);
    return copy;
  }
  std::string value(H5Tget_size(stored.id_), '\0');
  checked(H5Aread(opened.id_, stored.id_, value.data()));
  return value.substr(0, value.find('\0'));
}

std::uint64_t Hdf5::length() const {
  const Hdf5 source = own(H5Dget_space(id_));
  if (H5Sget_simple_extent_ndims(source.id_) != 1)
    throw RunError(fmt::format("cannot {}: a particle record has several axes", action_));
  return checked(H5Sget_simple_extent_npoints(source.id_));
}

std::vector<double> Hdf5::read(std::uint64_t first, std::uint64_t count) const {
  std::vector<double> values(count);
  if (count == 0) return values;
  const Hdf5 source = own(H5Dget_space(id_));
  const hsize_t start = first, size = count;
  checked(H5Sselect_hyperslab(source.id_, H5S_SELECT_SET, &start, nullptr, &size, nullptr));
  checked(H5Dread(id_, H5T_NATIVE_DOUBLE, space({count}).id_, source.id_, H5P_DEFAULT, values.data()));
  return values;
}

}  // namespace sparsepic
