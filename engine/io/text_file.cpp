#include "engine/io/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <system_error>

#include "engine/api/errors.hpp"

namespace sparsepic {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t chunk_bytes = std::size_t{64} * 1024;
constexpr char control_z = '\x1A';

struct Signature {
  std::string_view bytes;
  const char* meaning;
};

constexpr std::array binary_signatures{
    Signature{"PK\x03\x04",
              "a zip archive (such as .xlsx, .ods or .npz), not text; unpack it or save it as CSV"},
    Signature{"\xD0\xCF\x11\xE0", "an Office document (such as .xls), not text; save it as CSV"},
    Signature{"\x89HDF", "an HDF5 file, not text; export the data as CSV"},
    Signature{"\x93NUMPY", "a NumPy .npy file, not text; write it with numpy.savetxt"},
    Signature{"\x1F\x8B", "compressed with gzip; unpack it with gunzip"},
    Signature{"\xFD\x37zXZ", "compressed with xz; unpack it with unxz"},
    Signature{"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it with unzstd"},
};

// UTF-32LE comes first because its mark starts with that of UTF-16LE.
constexpr std::array wide_marks{
    Signature{"\xFF\xFE\0\0"sv, "UTF-32LE"},
    Signature{"\0\0\xFE\xFF"sv, "UTF-32BE"},
    Signature{"\xFF\xFE", "UTF-16LE"},
    Signature{"\xFE\xFF", "UTF-16BE"},
};

// The iconv name of a UTF-16 or UTF-32 file's encoding, or null for any other file.
const char* wide_encoding(std::string_view start) {
  for (const Signature& mark : wide_marks) {
    if (start.starts_with(mark.bytes)) return mark.meaning;
  }
  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  if (8 * zeros[1] > start.size() && zeros[1] > 4 * zeros[0]) return "UTF-16LE";
  if (8 * zeros[0] > start.size() && zeros[0] > 4 * zeros[1]) return "UTF-16BE";
  return nullptr;
}

bool is_printable_ascii(char c) { return (c >= ' ' && c <= '~') || c == '\t'; }

bool is_binary(char c) { return static_cast<unsigned char>(c) < ' ' && c != '\t' && c != '\f' && c != '\v'; }

}  // namespace

class Converter {
 public:
  Converter(const char* from, const char* to) : handle_(iconv_open(to, from)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
      throw InputError(fmt::format("this system's iconv cannot read {}; save the file as UTF-8", from));
    }
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(handle_); }

  // Appends to the output up to the first invalid or incomplete character, and returns what is left.
  std::string_view convert(std::string_view input, std::string& output) {
    char* from = const_cast<char*>(input.data());
    std::size_t unread = input.size();
    std::size_t room = 4 * input.size();
    output.resize(output.size() + room);
    char* to = output.data() + output.size() - room;
    iconv(handle_, &from, &unread, &to, &room);
    output.resize(output.size() - room);
    return {from, unread};
  }

 private:
  iconv_t handle_;
};

struct FileCloser {
  void operator()(std::FILE* file) const { std::fclose(file); }
};

// The file's bytes, in an encoding in which ASCII characters are single bytes.
class LineReader::Source {
 public:
  Source(const std::filesystem::path& path, std::size_t max_bytes)
      : name_(path.string()), max_bytes_(max_bytes) {
    if (name_.empty()) throw InputError("the file name is empty");
    std::error_code unknown;
    if (std::filesystem::is_directory(path, unknown)) refuse("is a folder, not a file");
    file_.reset(std::fopen(path.c_str(), "rb"));
    if (!file_) refuse_with_errno();
    read_chunk();
    for (const Signature& signature : binary_signatures) {
      if (raw_.starts_with(signature.bytes)) refuse(fmt::format("is {}", signature.meaning));
    }
    const std::uintmax_t size = std::filesystem::file_size(path, unknown);
    if (!unknown) check_size(size);
    if (const char* encoding = wide_encoding(raw_)) from_wide_.emplace(encoding, "UTF-8");
  }

  // Returns false, appending nothing, at the end of the file.
  bool append_to(std::string& text, std::size_t line) {
    constexpr std::size_t longest_character = 4;
    if (raw_.size() < longest_character) read_chunk();
    check_size(bytes_read_);
    if (raw_.empty()) return false;
    if (!from_wide_) {
      text += raw_;
      raw_.clear();
      return true;
    }
    const std::size_t converted = raw_.size() - from_wide_->convert(raw_, text).size();
    if (converted == 0) {
      refuse_line(
          line, "the UTF-16 or UTF-32 text is damaged or cut short, or the file is binary; save it as UTF-8");
    }
    raw_.erase(0, converted);
    return true;
  }

  // The result is valid until the next call.
  std::string_view as_utf8(std::string_view line) {
    if (!validator_) validator_.emplace("UTF-8", "UTF-32LE");
    recoded_.clear();
    if (validator_->convert(line, recoded_).empty()) return line;

    if (!from_legacy_) from_legacy_.emplace("WINDOWS-1252", "UTF-8");
    recoded_.clear();
    for (const char& byte : line) {
      const bool undefined = !from_legacy_->convert({&byte, 1}, recoded_).empty();
      if (undefined) recoded_ += "\uFFFD";
    }
    return recoded_;
  }

  [[noreturn]] void refuse_line(std::size_t line, std::string_view cause) const {
    throw InputError(fmt::format("{}:{}: {}", name_, line, cause));
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", name_, cause));
  }

  [[noreturn]] void refuse_with_errno() const {
    const int cause = errno;
    refuse(cause == ENOENT ? "no such file" : "cannot be read: " + std::generic_category().message(cause));
  }

  void check_size(std::uintmax_t size) const {
    if (size > max_bytes_) refuse(fmt::format("is larger than the limit of {} bytes", max_bytes_));
  }

  void read_chunk() {
    if (std::feof(file_.get()) != 0) return;
    const std::size_t kept = raw_.size();
    raw_.resize(kept + chunk_bytes);
    const std::size_t count = std::fread(raw_.data() + kept, 1, chunk_bytes, file_.get());
    if (std::ferror(file_.get()) != 0) refuse_with_errno();
    raw_.resize(kept + count);
    bytes_read_ += count;
  }

  std::string name_;
  std::size_t max_bytes_;
  std::size_t bytes_read_ = 0;
  std::unique_ptr<std::FILE, FileCloser> file_;
  std::string raw_;
  std::string recoded_;
  std::optional<Converter> from_wide_;
  std::optional<Converter> from_legacy_;
  std::optional<Converter> validator_;
};

LineReader::LineReader(const std::filesystem::path& path, std::size_t max_bytes, std::size_t longest_line)
    : source_(std::make_unique<Source>(path, max_bytes)), longest_line_(longest_line) {}

LineReader::~LineReader() = default;

bool LineReader::has_more() {
  if (cursor_ < buffer_.size()) return true;
  buffer_.clear();
  cursor_ = 0;
  return source_->append_to(buffer_, line_number_ + 1);
}

// Gives up looking for the line's end once the line is too long.
std::string_view LineReader::take_raw_line() {
  std::size_t length = 0;
  while (true) {
    const std::string_view rest = std::string_view(buffer_).substr(cursor_);
    while (length < rest.size() && rest[length] != '\n' && rest[length] != '\r') ++length;
    line_was_ended_ = length < rest.size();
    if (line_was_ended_ || length > longest_line_) break;
    buffer_.erase(0, cursor_);
    cursor_ = 0;
    if (!source_->append_to(buffer_, line_number_)) break;
  }
  const std::string_view line = std::string_view(buffer_).substr(cursor_, length);
  after_carriage_return_ = line_was_ended_ && buffer_[cursor_ + length] == '\r';
  cursor_ += length + (line_was_ended_ ? 1 : 0);
  return line;
}

std::optional<std::string_view> LineReader::next() {
  if (after_carriage_return_ && has_more() && buffer_[cursor_] == '\n') ++cursor_;
  if (!has_more()) return std::nullopt;
  ++line_number_;
  std::string_view line = take_raw_line();
  const bool too_long = line.size() > longest_line_;
  if (!too_long && std::all_of(line.begin(), line.end(), [](char c) { return is_printable_ascii(c); }))
    return line;

  constexpr std::string_view byte_order_mark = "\uFEFF";
  while (line_number_ == 1 && line.starts_with(byte_order_mark)) line.remove_prefix(byte_order_mark.size());
  while (!line_was_ended_ && line.ends_with(control_z)) line.remove_suffix(1);
  if (const auto* byte = std::find_if(line.begin(), line.end(), is_binary); byte != line.end()) {
    source_->refuse_line(
        line_number_,
        fmt::format(
            "holds the control byte 0x{:02X}, so the file is binary or damaged; save it as plain text",
            static_cast<int>(*byte)));
  }
  if (too_long)
    source_->refuse_line(
        line_number_,
        fmt::format("the line is longer than {} kB; break it into shorter lines", longest_line_ / 1024));
  if (line.empty() && !line_was_ended_) return std::nullopt;
  return source_->as_utf8(line);
}

std::string read_text(const std::filesystem::path& path, std::size_t max_bytes) {
  LineReader reader(path, max_bytes);
  std::string text;
  while (const auto line = reader.next()) {
    text += *line;
    if (reader.line_was_ended()) text += '\n';
  }
  return text;
}

}  // namespace sparsepic
